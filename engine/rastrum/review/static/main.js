"use strict";
// The state, the header, and the way from one question to the next.

let state;
let view = "questions"; // or parts, pages
let position = 0; // of the question on view
let opened = []; // bars that were picked by hand, which come before any question
let bindings = [];

async function show(next = state) {
  [state, editing] = [next, false];
  document.title = `${state.name} · Rastrum review`;
  byId("name").textContent = state.name;
  const bars = new Set(state.questions.flatMap((question) => question.bars.map(String))).size;
  byId("tally").textContent = `${counted(state.questions.length, "question")} left, on ${counted(bars, "bar")}`;
  byId("undo").disabled = !state.undo;
  byId("redo").disabled = !state.redo;
  byId("notices").replaceChildren(...state.notices.map((notice) => make("li", {}, notice)));
  for (const name of ["parts", "questions", "pages"]) byId(`show-${name}`).setAttribute("aria-pressed", name === view);
  position = Math.max(Math.min(position, state.questions.length - 1), 0);
  const question = state.questions[position];
  if (opened.length) await showBar(opened[0]);
  else if (view === "pages") await showPage();
  else if (view === "parts" || question?.kind === "part") await showParts();
  else if (!question) showEnd();
  else if (question.kind !== "bar") await showHeading(question);
  else if (question.bars.length > 1) await showCases(question);
  else await showBar(question.bars[0]);
}

function showEnd() {
  const left = `Of the bars that were not asked about, expect about ${state.wrong_bars_left} to be wrong.`;
  const how = "Any bar can be opened under Pages. Download the score here, or press Ctrl-C in the terminal to write it.";
  present([make("div.card.done", {}, make("h2", {}, "No questions are left"), make("p", {}, left), make("p", {}, how))], []);
}

async function answer(corrections, remark) {
  const next = await ask("answer", { revision: state.revision, corrections, remark });
  opened.shift();
  await show(next);
}

async function travel(way) {
  opened = [];
  await show(await ask(way, { revision: state.revision }));
}

async function turnTo(name) {
  [view, opened] = [name, []];
  await show();
}

async function skip(by) {
  if (opened.length) opened.shift();
  else position = (position + by + state.questions.length) % state.questions.length;
  await show();
}

function wayOn() {
  return [
    [["ArrowRight", "j"], "→", opened.length ? "leave" : "later", () => skip(1)],
    [["ArrowLeft", "k"], opened.length ? "" : "←", "earlier", () => skip(-1)],
    [["Escape"], "", "", () => turnTo(view)],
  ];
}

function nameOf(event) {
  const letter = event.key.length === 1 && (event.ctrlKey || event.metaKey);
  const shift = event.shiftKey && (letter || event.key.length > 1) ? "Shift+" : "";
  const control = event.ctrlKey || event.metaKey ? "Ctrl+" : "";
  return control + (event.altKey ? "Alt+" : "") + shift + (letter ? event.key.toLowerCase() : event.key);
}

function onKey(event) {
  if (event.target.matches("input, textarea, select")) return event.key === "Escape" && event.target.blur();
  if (event.target.matches("button, summary, a") && [" ", "Enter"].includes(event.key)) return;
  const name = nameOf(event);
  const everywhere = [
    [["Ctrl+z"], "", "", () => travel("undo")],
    [["Ctrl+y", "Ctrl+Shift+z"], "", "", () => travel("redo")],
  ];
  const bound = () => [...bindings, ...everywhere].find(([names]) => names.includes(name));
  const busy = document.body.classList.contains("busy");
  if (bound()) event.preventDefault();
  // A key that is held down, or pressed before a question is on view, must not answer it.
  if ((bound() || busy) && (editing || !(busy || event.repeat))) inTurn(() => bound()?.[3](name));
}

addEventListener("DOMContentLoaded", () => {
  for (const name of ["parts", "questions", "pages"]) {
    byId(`show-${name}`).onclick = (event) => (event.target.blur(), inTurn(() => turnTo(name)));
  }
  for (const way of ["undo", "redo"]) byId(way).onclick = (event) => (event.target.blur(), inTurn(() => travel(way)));
  addEventListener("keydown", onKey);
  inTurn(async () => {
    const first = await ask("state");
    view = first.answered || !first.pages.length ? "questions" : "parts";
    await show(first);
  });
});
