// A bar as sound, with a cursor on the scan.

const SECONDS_A_QUARTER = 0.6;
let playing = null;

function stopPlaying() {
  playing?.close();
  playing = null;
  for (const cursor of document.querySelectorAll(".cursor")) cursor.hidden = true;
}

function play(bar, sound) {
  if (playing) return stopPlaying();
  const audio = (playing = new AudioContext());
  for (const [onset, length, midi] of sound) {
    const start = 0.1 + Math.max(onset - (length ? 0 : 0.12), 0) * SECONDS_A_QUARTER;
    const end = start + (length || 0.12) * SECONDS_A_QUARTER;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency: 440 * 2 ** ((midi - 69) / 12) });
    const loudness = new GainNode(audio, { gain: 0 });
    loudness.gain.setTargetAtTime(0.12, start, 0.005).setTargetAtTime(0.05, start + 0.03, 0.3).setTargetAtTime(0, end - 0.03, 0.01);
    tone.connect(loudness).connect(audio.destination);
    tone.start(start);
    tone.stop(end + 0.1);
  }
  const cursor = document.querySelector(".cursor");
  const began = performance.now();
  const follow = () => {
    const now = Math.max((performance.now() - began) / 1000 - 0.1, 0) / SECONDS_A_QUARTER;
    const next = bar.moments.findIndex(([onset]) => onset > now);
    if (playing !== audio) return;
    if (next < 0) return stopPlaying();
    const [[from, left], [to, right]] = [bar.moments[next - 1] ?? [0, bar.ends[0]], bar.moments[next]];
    cursor.style.left = percent(left + ((right - left) * (now - from)) / (to - from));
    cursor.hidden = false;
    requestAnimationFrame(follow);
  };
  follow();
}
