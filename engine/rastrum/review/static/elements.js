// Building the page. Text only ever goes in as text, and engravings only as pictures.

function byId(id) {
  return document.getElementById(id);
}

function make(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const { style, label, pressed, ...others } = properties;
  const element = Object.assign(document.createElement(name), others);
  element.classList.add(...classes);
  Object.assign(element.style, style);
  if (label) element.setAttribute("aria-label", label);
  if (pressed !== undefined) element.setAttribute("aria-pressed", pressed);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

function button(tag, work, ...children) {
  return make(tag, { onclick: (event) => (event.currentTarget.blur(), inTurn(work)) }, ...children);
}

function key(name) {
  return make("kbd", {}, name);
}

function percent(share) {
  return `${100 * share}%`;
}

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function scanOf(page, box, alt) {
  return make("img", { src: address(`scan/${page}`, { box: JSON.stringify(box) }), alt, loading: "lazy" });
}

function engraved(svg, alt) {
  if (!svg) return make("p.soft", {}, "This reading cannot be engraved.");
  return make("img.engraving", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt });
}

// `keys` are rows of the names that KeyboardEvent gives, what the footer shows, its words there, and the work.
function present(content, keys) {
  stopPlaying();
  byId("view").replaceChildren(...content.filter(Boolean));
  bindings = keys;
  const shown = keys.filter(([, caps]) => caps);
  byId("keys").replaceChildren(...shown.map(([, caps, words]) => make("span", {}, caps.split(" ").map(key), words)));
}
