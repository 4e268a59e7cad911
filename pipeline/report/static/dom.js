// Small helpers. Text only ever enters the page as text nodes, so names show as typed.

const byId = (id) => document.getElementById(id);

function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value);
  }
  return fill(node, children);
}

function fill(node, ...children) {
  const parts = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) parts.append(child);
  node.replaceChildren(parts);
  return node;
}

const html = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const onPhone = () => innerWidth <= 800;
const keyed = (things) => new Map(things.map((thing) => [thing.id, thing]));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const highest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const between = (thing) => `${thing.a} – ${thing.b}`;
// An id such as "Lodz-Poznan" says where the thing is.
const namesItsEnds = ({ id, a, b }) => a === undefined || (id.includes(a) && id.includes(b));
const titled = (thing) => (namesItsEnds(thing) ? thing.id : `${thing.id}: ${between(thing)}`);
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

const WITH_DECIMALS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

function decimalsFor(values) {
  const largest = highest(values.map(Math.abs));
  if (largest >= 1e5 || values.every((value) => Math.abs(value - Math.round(value)) < 1e-9)) return 0;
  return largest >= 10 ? 1 : 2;
}

function amount(value, decimals = decimalsFor([value])) {
  if (Math.abs(value) < 1e-9) value = 0;
  const roundsToNothing = value !== 0 && Math.abs(value) < 0.5 / 10 ** decimals;
  return roundsToNothing ? value.toPrecision(2) : WITH_DECIMALS[decimals].format(value);
}

function factList(facts) {
  const shown = (value) => (typeof value === "number" ? amount(value) : value);
  const pairs = facts.filter(([, value]) => value != null);
  return html("dl", { class: "facts" }, pairs.map(([label, value]) => [html("dt", {}, label), html("dd", {}, shown(value))]));
}

function figureTiles(figures) {
  return figures.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value)));
}

function section(title, note, ...content) {
  const heading = html("h2", { tabindex: -1 }, title);
  return html("section", { class: "card", "aria-label": title }, heading, note ? html("p", { class: "note" }, note) : null, content);
}

const chips = (settings) => settings.map(([name, value]) => html("li", {}, `${name}=${value}`));
