// The words of the map: names, loads and the legend.

const LEGEND = [
  ["fibre", "Fibre"],
  ["fibre leased", "Fibre to lease or build"],
  ["link", "Link (wider: more capacity)"],
  ["link new", "New link"],
  ["link upgraded", "+ Upgraded"],
  ["link kept", "Kept"],
  ["link retired", "Retired"],
  ["link over", "! Over the ceiling"],
  ["link rises", "▲ Load rises, to this %"],
  ["core", ({ ceiling }) => `Hollow: ${amount(NEARLY_FULL * ceiling)}% full or more${ceiling < 100 ? `, of a ceiling of ${amount(ceiling)}%` : ""}`],
  ["link down", "Link down"],
  ["fibre cut", "✕ Cut"],
  ["fibre blamed", "! Fibre in the diagnosis"],
  ["fibre lit", "Lightpath"],
  ["link picked", "Picked link or route"],
  ["link former", "Route before the cut"],
  ["wish", "Demand"],
];
const MOST_LOAD_LABELS = 24;

class MapLabels {
  // `taken` holds the boxes that are covered already.
  constructor({ network, view, stress, frame, points, weight, busiest, taken }) {
    Object.assign(this, { network, view, stress, frame, points, weight, busiest, taken });
  }

  // Names and loads, the most telling first; one that finds no room waits for a closer zoom.
  all(links) {
    const { network, view: { scenario }, stress } = this;
    const cutEnds = [...scenario.cut].map((id) => network.fibre.get(id)).flatMap(({ a, b }) => [a, b]);
    const leading = new Set([...stress.sites, ...stress.blamedSites, ...scenario.sitesHit, ...cutEnds]);
    const onRoute = [...stress.links].map((id) => network.link.get(id)).flatMap(({ a, b }) => [a, b]);
    const rest = [...new Set([...onRoute, ...this.busiest])].filter((id) => !leading.has(id));
    const loaded = links.filter(({ thing, state, faint }) => !faint && ["rises", "over", "picked"].includes(state) && scenario.use(thing) !== null);
    loaded.sort((a, b) => scenario.overloaded(b.thing) - scenario.overloaded(a.thing) || scenario.rise(b.thing) - scenario.rise(a.thing));
    const ordered = links.filter(({ state, faint }) => !faint && ["upgraded", "new"].includes(state));
    ordered.sort((a, b) => LINK_ORDER.indexOf(a.state) - LINK_ORDER.indexOf(b.state) || b.thing.capacity - a.thing.capacity);
    const loads = (some) => some.map((link) => this.loadLabel(link));
    const most = Math.round((MOST_LOAD_LABELS * Math.min(this.frame.width, 800) * this.frame.zoom) / 800);
    const urgent = Math.ceil(most / 3);
    return [
      [...leading].map((id) => this.nameLabel(id, "name leading")), loads(loaded.slice(0, urgent)),
      rest.map((id) => this.nameLabel(id, "name")), loads(loaded.slice(urgent, most)),
      ordered.slice(0, most).map(({ thing, middle, state }) => this.linkLabel(thing.order, state, middle)),
    ];
  }

  nameLabel(id, kind) {
    const { x, y } = this.points.get(id);
    const width = id.length * (kind === "name" ? 6.7 : 8) * (this.weight < 0.7 ? 0.9 : 1);
    const gap = kind === "name" ? 3 + 4 * this.weight : this.view.scenario.sitesHit.has(id) ? 15 : 11;
    const spots = [[-width / 2, -gap - 13], [gap, -7], [-width / 2, gap], [-width - gap, -7], [gap - 3, -gap - 10], [gap - 3, gap - 3], [3 - width - gap, -gap - 10], [3 - width - gap, gap - 3]];
    const boxes = spots.map(([dx, dy]) => ({ x: x + dx, y: y + dy, width, height: 13 }));
    return this.label(id, this.weight < 0.7 ? `${kind} small` : kind, boxes, kind !== "name");
  }

  loadLabel({ thing, middle, state }) {
    const { scenario } = this.view;
    const use = scenario.use(thing);
    const sign = scenario.overloaded(thing) ? "! " : scenario.rise(thing) > 1e-9 ? "▲" : "";
    return this.linkLabel(`${sign}${Math.round(use)}%`, state, middle);
  }

  linkLabel(text, state, { x, y }) {
    const width = text.length * 7.5;
    return this.label(text, `load ${state}`, [{ x: x - width / 2, y: y - 7, width, height: 13 }], false);
  }

  label(text, kind, boxes, coversSites) {
    const clear = (a, b, air) => a.x > b.x + b.width + 2 * air || b.x > a.x + a.width + 2 * air || a.y > b.y + b.height + air || b.y > a.y + a.height + air;
    const apart = (box, other) => clear(box, other, other.minor ? 0.5 : this.weight < 0.5 ? 6 : 2);
    const inside = (box) => box.x >= 0 && box.y >= 0 && box.x + box.width <= this.frame.width && box.y + box.height <= this.frame.height;
    const box = boxes.find((each) => inside(each) && this.taken.every((other) => (coversSites && other.minor) || apart(each, other)));
    if (!box) return null;
    this.taken.push(box);
    return svg("text", { x: box.x + box.width / 2, y: box.y + 11, class: kind }, text);
  }
}

function drawLegend(map) {
  const entry = (sample, words) => html("li", {}, svg("svg", { viewBox: "-15 -7 30 14", "aria-hidden": "true" }, sample), words);
  const stroke = (kind) => svg("path", { d: "M-12 0H12", class: kind });
  fill(byId("legend"),
    LEGEND.filter(([kind]) => map.kinds.has(kind)).map(([kind, words]) => entry((kind === "core" ? ["link wide", kind] : [kind]).map(stroke), words.call?.(null, map.view.scenario) ?? words)),
    map.view.scenario.sitesHit.size > 0 && entry(svg("g", { class: "cross" }, svg("circle", { r: 7 }), svg("path", { d: "M-2.5-2.5L2.5 2.5M2.5-2.5L-2.5 2.5" })), "On a site: its router is down"),
    map.marks.map((mark) => entry(svg("path", { d: map.markShape(mark), transform: "scale(4.5)", class: "site marked" }), mark)),
    map.stress.blamedSites.size > 0 && entry(svg("circle", { r: 5, class: "ring blamed" }), "Site in the diagnosis"),
  );
}
