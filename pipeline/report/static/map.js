// Draws the map in screen pixels, so that lines and names keep their size at any zoom.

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
const MARK_SHAPES = ["M0-1.5L1.5 0 0 1.5-1.5 0Z", "M-1.1-1.1H1.1V1.1H-1.1Z", "M0-1.5L1.5 1.1H-1.5Z", "M0 1.5L1.5-1.1H-1.5Z"];
const LINK_ORDER = ["retired", "kept", "", "upgraded", "new", "rises", "down", "over", "former", "picked"];
const FIBRE_ORDER = ["", " leased", " blamed", " lit", " cut"];
const MOST_LOAD_LABELS = 24;

function halfway(line) {
  const lengths = line.slice(1).map(({ x, y }, index) => Math.hypot(x - line[index].x, y - line[index].y));
  let [left, index] = [sum(lengths) / 2, 0];
  while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
  const [from, to, share] = [line[index], line[index + 1], left / (lengths[index] || 1)];
  return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}

class NetworkMap {
  // `view` holds what is picked: scenario, layer and focus.
  constructor(network, view, pick) {
    Object.assign(this, { network, view, node: byId("map") });
    this.marks = [...new Set(network.data.sites.map((site) => site.mark).filter(Boolean))];
    const traffic = new Map(network.data.sites.map(({ id }) => [id, 0]));
    for (const demand of network.data.demands) for (const end of [demand.a, demand.b]) traffic.set(end, traffic.get(end) + demand.traffic);
    this.busiest = [...traffic.keys()].sort((a, b) => traffic.get(b) - traffic.get(a));
    this.frame = new MapFrame(this.node, network.data, () => this.draw());
    this.node.onclick = (event) => {
      const { kind, id } = event.target.dataset;
      if (kind) pick(kind, id, { toggle: true });
    };
  }

  draw() {
    if (!this.node.isConnected) return;
    const { data } = this.network;
    this.points = new Map(data.sites.map((site) => [site.id, this.frame.project(site)]));
    // Strokes thin out where sites crowd.
    const room = (this.frame.scale * Math.sqrt(this.frame.stretch * (this.frame.extent.x + 0.1) * (this.frame.extent.y + 0.1))) / Math.sqrt(data.sites.length);
    this.weight = Math.min(1, Math.max(0.4, room / 120));
    this.node.style.setProperty("--weight", this.weight);
    this.stress = this.stressed();
    this.taken = [];
    this.signs = [];
    this.kinds = new Set();
    const [fibres, links] = [this.fibres(), this.links()];
    fill(this.node,
      fibres.map((each) => each.line), this.wishes(), links.map((each) => each.line),
      links.map((each) => each.target), fibres.map((each) => each.target),
      data.sites.map((site) => this.site(site)), this.signs, this.labels(links),
    );
    this.legend();
  }

  // The sets of things that the pick, or else the diagnosis, brings forward.
  stressed() {
    const { network, view: { focus, scenario } } = this;
    const steps = (routes) => routes.flatMap(([path]) => path);
    const thing = focus && network[focus.kind].get(focus.id);
    const blamed = network.data.diagnosis ?? {};
    const stress = { links: [], former: [], lit: [], sites: [], wishes: blamed.demands ?? [] };
    if (thing) stress.sites = focus.kind === "site" ? [thing.id] : [thing.a, thing.b];
    if (focus?.kind === "link") stress.links = [thing.id];
    if (focus?.kind === "site") stress.links = [...network.link.values()].filter(({ a, b }) => [a, b].includes(thing.id)).map(({ id }) => id);
    if (focus?.kind === "fibre") Object.assign(stress, { links: network.linksOn(thing.id).map(({ id }) => id), lit: [thing.id] });
    if (focus?.kind === "demand") {
      Object.assign(stress, { links: steps(scenario.routes(thing)), former: steps(thing.routes) });
      stress.wishes = stress.links.length ? [] : [thing.id];
    }
    if (["link", "demand"].includes(focus?.kind)) stress.lit = stress.links.flatMap((id) => steps(network.link.get(id).lightpaths));
    const all = { ...stress, blamedFibres: blamed.fibres, blamedSites: blamed.sites };
    return Object.fromEntries(Object.entries(all).map(([name, ids]) => [name, new Set(ids)]));
  }

  // Things between the same two sites fan out; `bend(turn, length)` gives the pixels off the straight line.
  curves(things, bend) {
    const turns = new Map();
    return things.map((thing) => {
      const ends = [thing.a, thing.b].sort();
      const turn = turns.get(ends.join("\n")) ?? 0;
      turns.set(ends.join("\n"), turn + 1);
      const [a, b] = ends.map((site) => this.points.get(site));
      const length = Math.hypot(b.x - a.x, b.y - a.y);
      if (length === 0) {
        const radius = 9 + 4 * turn;
        return { thing, path: `M${a.x} ${a.y}a${radius} ${radius} 0 1 0-.1 0`, middle: { x: a.x, y: a.y + 2 * radius } };
      }
      const off = bend(turn, length) / length;
      const at = (share) => ({ x: (a.x + b.x) / 2 - share * off * (b.y - a.y), y: (a.y + b.y) / 2 + share * off * (b.x - a.x) });
      return { thing, path: `M${a.x} ${a.y}Q${at(2).x} ${at(2).y} ${b.x} ${b.y}`, middle: at(1) };
    });
  }

  line(kind, path, attributes = {}) {
    this.kinds.add(kind);
    return svg("path", { d: path, class: kind, ...attributes });
  }

  target(kind, thing, path) {
    const tip = svg("title", {}, `${kind === "link" ? "Link" : "Fibre"} ${titled(thing)}`);
    return svg("path", { d: path, class: "target", "data-kind": kind, "data-id": thing.id }, tip);
  }

  fibres() {
    const { lit, blamedFibres } = this.stress;
    const { fibres } = this.network.data;
    const straight = this.curves(fibres.filter(({ route }) => !route.length), (turn) => -11 * turn);
    const drawn = [...straight, ...fibres.filter(({ route }) => route.length).map((fibre) => this.alongRoute(fibre))].map(({ thing, path, middle }) => {
      const cut = this.view.scenario.cut.has(thing.id);
      const state = cut ? " cut" : lit.has(thing.id) ? " lit" : blamedFibres.has(thing.id) ? " blamed" : thing.leased && !this.view.focus && !this.view.scenario.failure ? " leased" : "";
      if (cut || blamedFibres.has(thing.id)) this.badge(middle, cut);
      return { state, line: this.line(`fibre${state}`, path), target: this.target("fibre", thing, path) };
    });
    // Fibres share roads, so those that are marked go on top.
    return drawn.sort((a, b) => FIBRE_ORDER.indexOf(a.state) - FIBRE_ORDER.indexOf(b.state));
  }

  alongRoute(thing) {
    const line = [this.points.get(thing.a), ...this.frame.projectLine(thing.route), this.points.get(thing.b)];
    return { thing, path: `M${line.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}`, middle: halfway(line) };
  }

  badge({ x, y }, cut) {
    this.taken.push({ x: x - 10, y: y - 10, width: 20, height: 20 });
    const sign = cut ? "M-4-4L4 4M4-4L-4 4" : "M0-4V0M0 3.8V4";
    this.signs.push(svg("g", { class: "cross", transform: `translate(${x} ${y})` }, svg("circle", { r: cut ? 10 : 8 }), svg("path", { d: sign })));
  }

  links() {
    const { layer, focus } = this.view;
    const others = [...this.stress.links].map((id) => this.network.link.get(id)).filter((link) => link.layer !== layer);
    const retired = this.view.scenario.failure ? [] : (layer?.retired ?? []);
    const links = [...(layer?.links ?? []), ...retired, ...(focus?.kind === "demand" ? others : [])];
    const largest = highest(links.map((link) => link.capacity ?? 0)) || 1;
    this.largestRise = highest(links.map((link) => this.view.scenario.rise(link) ?? 0));
    const bend = (turn, length) => Math.min(30, Math.max(8 * this.weight, length * 0.1)) + 9 * turn;
    const drawn = this.curves(links, bend).map(({ thing, path, middle }) => {
      const state = this.linkState(thing);
      const faint = focus && !["picked", "former"].includes(state) && !this.stress.links.has(thing.id);
      const full = !["former", "over"].includes(state) && this.view.scenario.use(thing) >= NEARLY_FULL * this.view.scenario.ceiling;
      const width = Math.max(full ? 3 : 0, (1 + 3 * Math.sqrt(Math.min(1, (thing.capacity ?? 0) / largest))) * this.weight + (full ? 1.2 : 0));
      const style = `--width:${width.toFixed(2)}px;opacity:${faint ? 0.25 : this.opacity(thing, state)}`;
      const line = [this.line(`link ${state}`.trim(), path, { style, "data-link": thing.id }), full && this.line("core", path)];
      return { thing, middle, state, faint, line, target: this.target("link", thing, path) };
    });
    return drawn.sort((a, b) => b.faint - a.faint || LINK_ORDER.indexOf(a.state) - LINK_ORDER.indexOf(b.state));
  }

  // In a cut, what it leaves alone fades, and a large rise stands out from the small ones.
  opacity(link, state) {
    if (state === "rises") return Math.min(1, 0.3 + (0.8 * this.view.scenario.rise(link)) / this.largestRise);
    return state || !this.view.scenario.failure ? 1 : 0.35;
  }

  linkState(link) {
    const { scenario } = this.view;
    if (this.stress.former.has(link.id) && !this.stress.links.has(link.id)) return "former";
    if (scenario.down.has(link.id)) return "down";
    if (this.stress.links.has(link.id)) return "picked";
    if (scenario.overloaded(link)) return "over";
    return scenario.rise(link) > 1e-9 ? "rises" : scenario.failure ? "" : link.action;
  }

  wishes() {
    const demands = [...this.stress.wishes].slice(0, 30).map((id) => this.network.demand.get(id)).filter(Boolean);
    return this.curves(demands, (turn, length) => -0.15 * length - 6 * turn).map(({ path }) => this.line("wish", path));
  }

  markShape(mark) {
    return MARK_SHAPES[this.marks.indexOf(mark) % MARK_SHAPES.length];
  }

  site(site) {
    const { x, y } = this.points.get(site.id);
    const radius = 5 * Math.max(0.55, this.weight);
    const ring = this.stress.sites.has(site.id) ? "ring" : this.stress.blamedSites.has(site.id) ? "ring blamed" : null;
    this.taken.push({ x: x - radius / 2, y: y - radius / 2, width: radius, height: radius, minor: true });
    if (this.view.scenario.sitesHit.has(site.id)) this.badge({ x, y }, true);
    return svg("g", { transform: `translate(${x} ${y})` },
      ring && svg("circle", { r: radius + 5, class: ring }),
      site.mark ? svg("path", { d: this.markShape(site.mark), transform: `scale(${radius * 1.2})`, class: "site marked" }) : svg("circle", { r: radius, class: "site" }),
      svg("circle", { r: radius + 3, class: "spot", "data-kind": "site", "data-id": site.id }, svg("title", {}, site.id)),
    );
  }

  // Names and loads, the most telling first; one that finds no room waits for a closer zoom.
  labels(links) {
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

  legend() {
    const entry = (sample, words) => html("li", {}, svg("svg", { viewBox: "-15 -7 30 14", "aria-hidden": "true" }, sample), words);
    const stroke = (kind) => svg("path", { d: "M-12 0H12", class: kind });
    fill(byId("legend"),
      LEGEND.filter(([kind]) => this.kinds.has(kind)).map(([kind, words]) => entry((kind === "core" ? ["link wide", kind] : [kind]).map(stroke), words.call?.(null, this.view.scenario) ?? words)),
      this.view.scenario.sitesHit.size > 0 && entry(svg("g", { class: "cross" }, svg("circle", { r: 7 }), svg("path", { d: "M-2.5-2.5L2.5 2.5M2.5-2.5L-2.5 2.5" })), "On a site: its router is down"),
      this.marks.map((mark) => entry(svg("path", { d: this.markShape(mark), transform: "scale(4.5)", class: "site marked" }), mark)),
      this.stress.blamedSites.size > 0 && entry(svg("circle", { r: 5, class: "ring blamed" }), "Site in the diagnosis"),
    );
  }
}
