// Editing a bar by keyboard. The server makes each change, and engraves the result.

let editing = false;

const MOVES = {
  ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down", Tab: "next voice",
  "Ctrl+ArrowUp": "octave up", "Ctrl+ArrowDown": "octave down", "Alt+ArrowUp": "higher head", "Alt+ArrowDown": "lower head",
  i: "insert", I: "insert before", Delete: "delete", Backspace: "delete", x: "close gap",
};

async function edit(bar, now = { voices: bar.voices, cursor: [0, 0, 0] }, history = [], change = {}) {
  editing = true;
  const next = await ask("edit", { bar: bar.id, voices: now.voices, cursor: now.cursor, ...change });
  const earlier = String(next.voices) === String(now.voices) ? history : [...history, now];
  const press = (name) => edit(bar, next, earlier, { key: MOVES[name] ?? name });
  const leave = (work) => () => ((editing = false), work());
  const save = leave(() => answer([{ ...bar.place, notes: next.voices }], bar.name));
  const typed = (tag, value, label, changeOf) => make(tag, {
    value, label, placeholder: label, spellcheck: false,
    onchange: (event) => (event.target.blur(), inTurn(() => edit(bar, next, earlier, changeOf(event.target.value)))),
  });
  const words = typed("textarea", next.voices.join("\n"), "The bar in words", (text) => ({ voices: text.split("\n") }));
  const lyric = typed("input", next.lyric, "Lyric; | parts verses", (text) => ({ key: "lyric", text }));
  const beats = next.beats.map((own, n) => make(own === next.needs ? "span" : "span.off", {},
    `Voice ${n + 1}: ${+own.toFixed(3)} of ${next.needs} beats`));
  present([
    ...heading(`Editing ${bar.name}`, "the blue note is the one that the keys change",
      button("button.main", save, key("Enter"), "Save"), button("button", leave(show), key("Esc"), "Cancel")),
    make("div.card", {}, pairOf(bar, next.svg), make("div.row", {}, beats, lyric), words),
  ], [
    [["ArrowLeft", "ArrowRight"], "← →", "note", press],
    [["Alt+ArrowUp", "Alt+ArrowDown"], "Alt+↑↓", "head of a chord", press],
    [["Tab"], "Tab", "voice", press],
    [["ArrowUp", "ArrowDown", "Ctrl+ArrowUp", "Ctrl+ArrowDown", ..."abcdefg"], "↑ ↓ A–G", "pitch (Ctrl: octave)", press],
    [[..."ABCDEFG"], "Shift+A–G", "add to the chord", press],
    [[..."+-="], "+ - =", "sharper, flatter, natural", press],
    [[..."12345678"], "1–8", "length (5 is a quarter)", press],
    [["."], ".", "dot", press], [["u"], "U", "tuplet", press], [["t"], "T", "tie", press], [["/"], "/", "grace", press],
    [["0"], "0", "rest", press], [["i", "I"], "I", "insert (Shift: before)", press],
    [["Delete", "Backspace"], "Del", "delete", press], [["v"], "V", "to the other voice", press],
    [["x"], "X", "close the gap before", press], [["l"], "L", "lyric", () => lyric.focus()],
    [[" "], "Space", "play", () => play(bar, next.sound)],
    [["Ctrl+z"], "", "", () => earlier.length && edit(bar, earlier.at(-1), earlier.slice(0, -1))],
    [["Enter"], "", "", save], [["Escape"], "", "", leave(show)],
  ]);
}
