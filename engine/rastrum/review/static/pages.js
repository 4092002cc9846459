// A whole page, from which any bar can be opened, and on which bar lines are added and removed.

let pageNumber;
let lineChange = null; // add or remove, while a click is to do that

async function showPage() {
  if (!state.pages.length) return present([make("p.card.done", {}, "No music was found.")], []);
  pageNumber = state.pages.includes(pageNumber) ? pageNumber : state.pages[0];
  const { size, bars } = await ask(`page/${pageNumber}`);
  const turn = (by) => ((pageNumber = state.pages[state.pages.indexOf(pageNumber) + by] ?? pageNumber), show());
  const click = (bar, event) => {
    const share = Math.min(Math.max(event.offsetX / event.target.offsetWidth, 0), 1);
    inTurn(async () => {
      if (!lineChange) return (opened = [bar.id]), show();
      const correction = await ask("bar-line", { bar: bar.id, share, change: lineChange });
      lineChange = null;
      await answer([correction], bar.name);
    });
  };
  const boxes = bars.map((bar) => {
    const [left, top, width, height] = bar.box.map((side, n) => percent(side / size[n % 2]));
    const properties = { style: { left, top, width, height }, title: bar.name, onclick: (event) => click(bar, event) };
    return make(bar.state ? `button.${bar.state}` : "button", properties);
  });
  const tool = (change, words) => make("button", {
    pressed: lineChange === change, onclick: () => inTurn(() => ((lineChange = lineChange === change ? null : change), show())),
  }, words);
  const pick = (event) => inTurn(() => ((pageNumber = +event.target.value), show()));
  const numbers = state.pages.map((value) => make("option", { value, selected: value === pageNumber }, `Page ${value}`));
  const image = make("img", { src: address(`scan/${pageNumber}`), alt: `Page ${pageNumber}`, style: { aspectRatio: size.join("/") } });
  const scrolled = byId("view").querySelector(".sheet") ? byId("view").scrollTop : 0;
  present([
    make("div.row", {}, make("select", { label: "Page", onchange: pick }, numbers),
      tool("add", "Add a bar line"), tool("remove", "Remove a bar line"),
      make("span.soft", {}, lineChange ? "Click on the place." : "Click on a bar to open it. Solid: in doubt. Dotted: answered.")),
    make(lineChange ? "div.sheet.lines" : "div.sheet", {}, image, boxes),
  ], [[["ArrowLeft"], "←", "previous page", () => turn(-1)], [["ArrowRight"], "→", "next page", () => turn(1)]]);
  byId("view").scrollTop = scrolled;
}
