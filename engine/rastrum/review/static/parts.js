// The table of parts, and of the staves of each system.

async function showParts() {
  const { parts, systems, instruments } = await ask("parts");
  const questions = state.questions.filter((question) => question.kind === "part");
  const doubts = new Map(questions.map((question) => [String(question.bars[0].slice(0, 3)), question.message]));
  const change = (place, fields, remark) => answer([{ ...place, ...fields }], remark);
  const accept = async () => {
    view = "questions";
    await (questions.length ? answer(questions.flatMap((own) => own.accept.corrections), "the parts") : show());
  };
  const scrolled = byId("view").scrollTop;
  present([
    make("div.row", {}, make("h2", {}, "Is each staff in its part?"),
      make("span.soft", {}, questions.length ? `In doubt, and shaded: ${questions.length}` : "None is in doubt"),
      button("button.main", accept, key("Enter"), "The parts are right")),
    make("datalist", { id: "instruments" }, instruments.map((value) => make("option", { value }))),
    make("div.systems", {}, partsTable(parts, change),
      systems.map((system, n) => systemTable(system, systems[n - 1]?.page === system.page, parts, doubts, change))),
  ], [[["Enter"], "Enter", "the parts are right", accept]]);
  byId("view").scrollTop = scrolled;
}

function partsTable(parts, change) {
  const rows = parts.filter((part) => part.place).map((part) => {
    const field = (name, properties, read) => make("input", {
      ...properties, label: `${name} of ${part.name}`,
      onchange: (event) => inTurn(() => change(part.place, { [name]: read(event.target.value) }, part.name)),
    });
    const name = field("instrument", { value: part.name }, String);
    name.setAttribute("list", "instruments");
    const semitones = field("transposition", { type: "number", value: part.transposition, min: -36, max: 36 }, Number);
    return make("tr", {}, make("td", {}, name), make("td", {}, semitones));
  });
  const head = make("tr", {}, make("th", {}, "Instrument, as in Horn in F"), make("th", {}, "Sounds, in semitones"));
  return make("table.card", {}, head, rows);
}

function systemTable(system, followsOne, parts, doubts, change) {
  const seats = parts.flatMap((part, index) =>
    Array.from({ length: part.staves + 1 }, (_, n) => ({ index, part: part.name, staff: n + 1, staves: part.staves })));
  const title = (seat) => seat.part + (seat.staff > seat.staves ? ", a new staff" : seat.staves > 1 ? `, staff ${seat.staff}` : "");
  const rows = system.staves.map((staff, n) => {
    const where = `page ${system.page}, system ${system.system}, staff ${n + 1}`;
    const options = seats.map((seat) =>
      make("option", { selected: seat.index === staff.part && seat.staff === staff.staff }, title(seat)));
    const seat = (event) => {
      const { part, staff: number } = seats[event.target.selectedIndex] ?? { part: prompt("The new part's name"), staff: 1 };
      inTurn(() => (part ? change(staff.place, { part, staff: number }, where) : show()));
    };
    const select = make("select", { label: `The part of ${where}`, onchange: seat }, options, make("option", {}, "A new part…"));
    const regroup = (how, words) => button("button", () => change(staff.place, { system: how }, where), words);
    const doubt = doubts.get(String([system.page, system.system, n + 1]));
    return make(doubt ? "tr.doubted" : "tr", { title: doubt ?? "" },
      make("td", {}, scanOf(system.page, staff.box, `The start of ${where}`)), make("td", {}, select),
      make("td", {}, n ? regroup("starts", "Split here") : followsOne && regroup("continues", "Join to the last")));
  });
  return make("div.card", {}, make("h3", {}, `Page ${system.page}, system ${system.system}`), make("table", {}, rows));
}
