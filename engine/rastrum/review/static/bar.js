// Questions about bars, and about the clefs, keys and times over them.

function loadBar(id) {
  return ask(`bar/${id.join("/")}`);
}

// The scan over its engraving, as large as lets both be seen at once.
function pairOf(bar, svg = bar.svg) {
  const [, , width, height] = bar.box;
  const veils = [{ left: 0, width: percent(bar.ends[0]) }, { right: 0, width: percent(1 - bar.ends[1]) }];
  const scan = make("div.scan", {}, scanOf(bar.id[0], bar.box, `The scan of ${bar.name}`),
    veils.map((style) => make("div.veil", { style })), make("div.cursor", { hidden: true }));
  return make("div.pair", { style: { maxWidth: `${(31 * width) / height}vh` } }, scan, engraved(svg, "As it is read"));
}

function heading(title, words, ...controls) {
  const place = opened.length ? "" : `${position + 1} of ${state.questions.length} · `;
  return [make("div.row", {}, make("h2", {}, title), controls), make("p.row.soft", {}, place + words)];
}

function signsOf(bar) {
  const fields = Object.entries(bar.signs).map(([kind, value]) => {
    const change = (event) => inTurn(() => answer([{ ...bar.place, [kind]: event.target.value }], bar.name));
    return make("label", {}, `${kind} `, make("input", { value, onchange: change }));
  });
  return make("div.row.signs", {}, make("span.soft", {}, "From this bar on:"), fields);
}

async function showBar(id) {
  const bar = await loadBar(id);
  const accept = () => answer([bar.accept], bar.name);
  const take = (choice) => answer([choice.correction], `${bar.name}: ${choice.label}`);
  const choices = bar.choices.map((choice, n) =>
    button("button.choice", () => take(choice), key(n + 1), choice.label, engraved(choice.svg, choice.label)));
  const shape = !choices.length ? ".alone" : bar.box[2] > 4 * bar.box[3] ? ".wide" : "";
  present([
    ...heading(bar.name, bar.findings.join("; ") || "nothing is reported here",
      button("button.main", accept, key("Enter"), "Right as read"),
      button("button", () => edit(bar), key("E"), "Edit"),
      button("button", () => play(bar, bar.sound), key("Space"), "Play")),
    make(`div.bar${shape}`, {}, make("div.card", {}, pairOf(bar), signsOf(bar)), make("div.choices", {}, choices)),
  ], [
    [["Enter"], "Enter", "right as read", accept],
    [["1", "2", "3"], choices.length ? "1 2 3" : "", "take a choice", (n) => bar.choices[n - 1] && take(bar.choices[n - 1])],
    [["e"], "E", "edit", () => edit(bar)],
    [[" "], "Space", "play", () => play(bar, bar.sound)],
    ...wayOn(),
  ]);
}

async function showCases(question) {
  const bars = await Promise.all(question.bars.map(loadBar));
  const remark = bars.map((bar) => bar.name).join("; ");
  const accept = () => answer(question.accept.corrections, remark);
  const take = () => answer(question.others[0].corrections, remark);
  const apart = () => ((opened = [...question.bars]), show());
  const cards = bars.map((bar) => make("div.card", {}, make("h3", {}, bar.name), pairOf(bar),
    make("div.choice", {}, key(1), bar.choices[0].label, engraved(bar.choices[0].svg, bar.choices[0].label))));
  present([
    ...heading(`${bars.length} like cases`, bars[0].findings[0],
      button("button.main", accept, key("Enter"), "All right as read"),
      button("button", take, key(1), "All as in the choice"),
      button("button", apart, key("S"), "One by one")),
    make("div.cases", {}, cards),
  ], [
    [["Enter"], "Enter", "all right as read", accept],
    [["1"], "1", "all as in the choice", take],
    [["s", "e"], "S", "one by one", apart],
    ...wayOn(),
  ]);
}

async function showHeading(question) {
  const bar = await loadBar(question.bars[0]);
  const give = (own) => own && answer(own.corrections, `${bar.name}: ${question.kind}`);
  const typed = (event) => inTurn(() =>
    give({ corrections: [{ ...question.accept.corrections[0], [question.kind]: event.target.value }] }));
  const others = question.others.map((own, n) => button("button.choice", () => give(own), key(n + 1), own.label));
  others.push(make("label", {}, `Another ${question.kind}: `, make("input", { onchange: typed })));
  present([
    ...heading(`Which ${question.kind} is this?`, `${question.message}. It holds for ${counted(question.bars.length, "bar")}.`,
      button("button.main", () => give(question.accept), key("Enter"), question.accept.label)),
    make("div.bar", {}, make("div.card", {}, pairOf(bar)), make("div.choices", {}, others)),
  ], [
    [["Enter"], "Enter", "right as read", () => give(question.accept)],
    [["1", "2", "3"], "1 2 3", "take a choice", (n) => give(question.others[n - 1])],
    ...wayOn(),
  ]);
}
