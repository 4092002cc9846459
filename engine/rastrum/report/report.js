"use strict";
// This file is ASCII: the report writes other characters as HTML references, which a script does not resolve.

const BATCH = 25; // cards in the document at one time
const STAFF_SCALE = 0.055; // pixels for each unit of an engraving, which gives a staff space of 10
const DOT = " \u00b7 ";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const pages = new Map(data.pages.map((page) => [page.page, page]));
const partNames = new Map(data.parts.map((part) => [part.id, part.name]));
// An item is one cause. `shown` is the finding whose bar its card displays.
const items = data.items.map((findings, index) => ({ rank: index + 1, findings, shown: findings[0], card: null }));
const ticks = new Set(loadTicks());
let listed = [];
let position = 0;
let pageOnView = null;

function loadTicks() {
  try {
    return JSON.parse(localStorage.getItem(`rastrum:${data.id}`)) ?? [];
  } catch (error) {
    console.warn("Earlier ticks cannot be loaded", error);
    return [];
  }
}

function saveTicks() {
  try {
    localStorage.setItem(`rastrum:${data.id}`, JSON.stringify([...ticks]));
  } catch {
    byId("tally").append(" (this browser does not keep ticks)");
  }
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const isOpen = (item) => item.shown.status === "open";
const stateOf = (item) => (ticks.has(item.rank) ? "ticked" : item.shown.status);
const choices = () => ({ part: byId("part").value, check: byId("check").value });
const fits = (finding, { part, check }) => (!part || finding.part === part) && (!check || finding.check === check);

// Pictures

function pageImage(page) {
  if (!page.url) {
    // One short URL for all the crops of a page, in place of a copy of the picture in each.
    const [, type, encoded] = page.picture.match(/^data:(.*?);base64,(.*)$/);
    const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
    page.url = URL.createObjectURL(new Blob([bytes], { type }));
  }
  return shape("image", { href: page.url, width: page.width, height: page.height, preserveAspectRatio: "none" });
}

function outline([x, y, width, height], state, ...children) {
  return shape("g", { class: `box ${state}` }, shape("rect", { x, y, width, height }), ...children);
}

function crop(finding) {
  const page = pages.get(finding.page);
  if (!finding.box || !page?.picture) return null;
  const [x, y, width, height] = finding.box;
  const least = page.width / 20; // a small sign is shown with its surroundings
  const across = Math.max(least / 4, least - width / 2);
  const down = Math.max(least / 3, least * 0.7 - height / 2);
  const [left, top] = [Math.max(0, x - across), Math.max(0, y - down)];
  const size = [Math.min(page.width, x + width + across) - left, Math.min(page.height, y + height + down) - top];
  const viewBox = [left, top, ...size].join(" ");
  // The inner picture clips the page, also where the outer one has other proportions.
  const clipped = shape("svg", { viewBox, width: size[0], height: size[1] }, pageImage(page));
  clipped.append(outline(finding.box, finding.status));
  const attributes = { viewBox: `0 0 ${size.join(" ")}`, width: (size[0] / page.width) * 1900 };
  return shape("svg", { ...attributes, role: "img", "aria-label": "The bar in the scan" }, clipped);
}

function engraving(finding) {
  const markup = data.engravings[finding.engraving];
  if (!markup) return null;
  const picture = element("div", { innerHTML: markup }).firstChild;
  picture.setAttribute("width", picture.viewBox.baseVal.width * STAFF_SCALE);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", "The bar as it was read");
  return picture;
}

// Cards

function placeOf(finding, withPart) {
  const part = withPart ? partNames.get(finding.part) : null;
  return [part, finding.bar === undefined ? `page ${finding.page}` : `bar ${finding.bar}`].filter(Boolean).join(", ");
}

function barButtons(item) {
  const withPart = item.findings.some((finding) => finding.part !== item.shown.part);
  const buttons = item.findings.map((finding) => {
    const button = element("button", { onclick: () => show(item, finding) }, placeOf(finding, withPart));
    button.setAttribute("aria-pressed", finding === item.shown);
    return button;
  });
  return element("div", { className: "bars" }, ...buttons);
}

function details(item) {
  const finding = item.shown;
  const hint = finding.hint ?? item.findings.find((other) => other.hint)?.hint;
  const rows = [
    ["Before", finding.before],
    ["After", finding.after],
    ["Try", ...finding.proposals],
    ["Hint", hint && element("code", { title: "Add this line under signs: in a hint file" }, hint)],
    [`${item.findings.length} places`, item.findings.length > 1 && barButtons(item)],
  ];
  return rows
    .filter(([, first]) => first)
    .flatMap(([term, ...values]) => [element("dt", {}, term), ...values.map((value) => element("dd", {}, value))]);
}

function drawCard(item) {
  const finding = item.shown;
  const card = byId("card").content.firstElementChild.cloneNode(true);
  const where = `page ${finding.page}` + (finding.system ? `, system ${finding.system}` : "");
  const greatest = item.findings.reduce((most, other) => Math.max(most, other.doubt), 0);
  const doubt = isOpen(item) && `${Math.round(greatest * 100)}% doubt`;
  card.className = stateOf(item);
  card.querySelector(".rank").textContent = item.rank;
  card.querySelector("h2").textContent = finding.message;
  card.querySelector(".facts").textContent = [finding.status, finding.check, where, doubt].filter(Boolean).join(DOT);
  for (const [selector, picture] of [[".scan", crop(finding)], [".read", engraving(finding)]]) {
    if (picture) card.querySelector(selector).append(picture);
    else card.querySelector(selector).remove();
  }
  card.querySelector(".pair").hidden = !card.querySelector("figure");
  card.querySelector("dl").append(...details(item));
  Object.assign(card.querySelector("input"), { checked: ticks.has(item.rank), onchange: () => tick(item) });
  card.onclick = () => listed[position] === item || select(listed.indexOf(item));
  item.card = card;
  return card;
}

function drawBatch() {
  const first = position - (position % BATCH);
  const cards = listed.slice(first, first + BATCH).map(drawCard);
  const nothing = items.length ? "No finding matches these filters." : "No findings: every check passed.";
  byId("cards").replaceChildren(...(cards.length ? cards : [element("p", { className: "empty" }, nothing)]));
  byId("range").textContent = cards.length ? `${first + 1}\u2013${first + cards.length} of ${listed.length}` : "0 of 0";
  byId("earlier").disabled = first === 0;
  byId("later").disabled = first + BATCH >= listed.length;
}

// The page

function drawPage(number) {
  const page = pages.get(number);
  if (!page) return;
  pageOnView = byId("page").value = number;
  byId("back").disabled = page === data.pages[0];
  byId("forward").disabled = page === data.pages.at(-1);
  if (!page.width) {
    byId("sheet").replaceChildren(element("p", { className: "empty" }, `Page ${number}: ${page.status}`));
    return;
  }
  const sheet = shape("svg", { viewBox: `0 0 ${page.width} ${page.height}`, "font-size": page.width / 55 });
  if (page.picture) sheet.append(pageImage(page));
  const chosen = choices();
  const labels = new Map(); // findings on one bar share its corner
  for (const item of listed) {
    for (const finding of item.findings) {
      if (finding.page !== number || !finding.box || !fits(finding, chosen)) continue;
      const [x, y] = finding.box;
      const before = labels.get(`${x} ${y}`) ?? "";
      labels.set(`${x} ${y}`, `${before}${item.rank} `);
      const label = shape("text", { x, y, dx: `${0.15 + 0.65 * before.length}em`, dy: "-0.2em" }, item.rank);
      const box = outline(finding.box, stateOf(item), label, shape("title", {}, finding.message));
      box.classList.toggle("current", item === listed[position] && finding === item.shown);
      box.onclick = () => show(item, finding);
      sheet.append(box);
    }
  }
  byId("sheet").replaceChildren(sheet);
}

function revealBox() {
  const box = byId("sheet").querySelector(".current")?.getBoundingClientRect();
  const view = byId("sheet").getBoundingClientRect();
  if (box && (box.top < view.top || box.bottom > view.bottom || box.left < view.left || box.right > view.right)) {
    byId("sheet").querySelector(".current").scrollIntoView({ block: "center", inline: "center" });
  }
}

// Actions

function select(index) {
  if (!listed.length) return;
  position = Math.max(0, Math.min(index, listed.length - 1));
  const item = listed[position];
  if (!item.card?.isConnected) drawBatch();
  for (const card of byId("cards").children) card.setAttribute("aria-current", card === item.card);
  item.card.scrollIntoView({ block: "nearest" });
  if (!byId("filters").contains(document.activeElement)) item.card.focus({ preventScroll: true });
  drawPage(item.shown.page);
  revealBox();
}

function show(item, finding) {
  const old = item.card;
  const scrolled = old?.querySelector(".bars")?.scrollTop ?? 0;
  item.shown = finding;
  if (old?.isConnected) old.replaceWith(drawCard(item));
  select(listed.indexOf(item));
  item.card.querySelector(".bars")?.scrollTo(0, scrolled);
}

function tick(item) {
  if (!ticks.delete(item.rank)) ticks.add(item.rank);
  item.card.className = stateOf(item);
  item.card.querySelector("input").checked = ticks.has(item.rank);
  drawPage(pageOnView);
  drawTally();
  saveTicks();
}

function turnPage(step) {
  drawPage(data.pages[byId("page").selectedIndex + step]?.page);
}

function filter() {
  const [chosen, status] = [choices(), byId("status").value];
  const state = { "": () => true, todo: (item) => stateOf(item) === "open", ticked: (item) => ticks.has(item.rank) };
  listed = items.filter(state[status] ?? ((item) => item.shown.status === status));
  listed = listed.filter((item) => item.findings.some((finding) => fits(finding, chosen)));
  for (const item of listed) item.shown = item.findings.find((finding) => fits(finding, chosen));
  if (byId("order").value === "score") {
    const key = ({ shown }) => [shown.page, shown.measure ?? 0, shown.box?.[1] ?? 0];
    listed.sort((a, b) => key(a).map((value, index) => value - key(b)[index]).find(Boolean) ?? 0);
  }
  position = 0;
  drawBatch();
  if (listed.length) select(0);
  else drawPage(pageOnView ?? data.pages[0]?.page);
}

function drawTally() {
  const open = items.filter(isOpen);
  const done = open.filter((item) => ticks.has(item.rank)).length;
  const failed = data.pages.filter((page) => page.status === "failed").length;
  const counts = [`${done} of ${open.length} open findings ticked off`, `${items.length - open.length} repaired`];
  byId("tally").textContent = [...counts, ...(failed ? [`${failed} of the pages failed`] : [])].join(DOT);
  Object.assign(byId("progress"), { max: open.length || 1, value: open.length ? done : 1 });
}

// Start

const KEYS = {
  j: () => select(position + 1),
  k: () => select(position - 1),
  arrowdown: () => select(position + 1),
  arrowup: () => select(position - 1),
  x: () => listed.length && tick(listed[position]),
  arrowleft: () => turnPage(-1),
  arrowright: () => turnPage(1),
};

document.onkeydown = (event) => {
  const action = KEYS[event.key.toLowerCase()];
  const inMenu = event.target instanceof HTMLSelectElement && event.key.startsWith("Arrow");
  if (!action || inMenu || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  document.activeElement.blur();
  action();
};
byId("filters").onchange = filter;
byId("earlier").onclick = () => select(position - (position % BATCH) - BATCH);
byId("later").onclick = () => select(position - (position % BATCH) + BATCH);
byId("back").onclick = () => turnPage(-1);
byId("forward").onclick = () => turnPage(1);
byId("page").onchange = () => turnPage(0);
byId("zoom").onclick = () => {
  byId("zoom").setAttribute("aria-pressed", byId("sheet").classList.toggle("zoomed"));
  revealBox();
};

const findings = data.items.flat();
const doubted = new Set(findings.map((finding) => finding.part));
for (const part of data.parts) if (doubted.has(part.id)) byId("part").add(new Option(part.name, part.id));
for (const check of new Set(findings.map((finding) => finding.check).sort())) byId("check").add(new Option(check));
for (const page of data.pages) {
  const open = items.filter((item) => isOpen(item) && item.findings.some((f) => f.page === page.page)).length;
  const note = page.status === "read" ? `${open} open` : page.status;
  byId("page").add(new Option(`Page ${page.page}${DOT}${note}`, page.page));
}
drawTally();
filter();
