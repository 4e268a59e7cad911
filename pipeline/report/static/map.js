// Draws the map in screen pixels, so that lines and names keep their size at any zoom.

const MARK_SHAPES = ["M0-1.5L1.5 0 0 1.5-1.5 0Z", "M-1.1-1.1H1.1V1.1H-1.1Z", "M0-1.5L1.5 1.1H-1.5Z", "M0 1.5L1.5-1.1H-1.5Z"];
const LINK_ORDER = ["retired", "kept", "", "upgraded", "new", "rises", "down", "over", "former", "picked"];
const FIBRE_ORDER = ["", " leased", " blamed", " lit", " cut"];

class NetworkMap {
  // `view` holds what is picked: scenario, layer and focus.
  constructor(network, view, pick) {
    Object.assign(this, { network, view, node: byId("map") });
    this.marks = [...new Set(network.data.sites.map((site) => site.mark).filter(Boolean))];
    const traffic = new Map(network.data.sites.map(({ id }) => [id, 0]));
    for (const demand of network.data.demands) for (const end of [demand.a, demand.b]) traffic.set(end, traffic.get(end) + demand.traffic);
    this.busiest = [...traffic.keys()].sort((a, b) => traffic.get(b) - traffic.get(a));
    this.frame = new MapFrame(this.node, network.data, () => this.draw());
    // On a map of true routes, links follow their lightpaths until the user asks for arcs.
    this.asTheyRun = network.data.fibres.some(({ route }) => route.length);
    byId("as-arcs").hidden = !this.asTheyRun;
    byId("as-arcs").onclick = (event) => {
      event.target.setAttribute("aria-pressed", this.asTheyRun);
      this.asTheyRun = !this.asTheyRun;
      this.draw();
    };
    this.node.onclick = (event) => {
      const { kind, id } = event.target.dataset;
      if (kind) pick(kind, id, { toggle: true });
    };
  }

  draw() {
    if (!this.node.isConnected) return;
    const { data } = this.network;
    this.points = new Map(data.sites.map((site) => [site.id, this.frame.project(site)]));
    this.lines = new MapLines(this.network, this.frame, this.points);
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
      data.sites.map((site) => this.site(site)), this.signs, new MapLabels(this).all(links),
    );
    drawLegend(this);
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
    const straight = this.lines.curves(fibres.filter(({ route }) => !route.length), (turn) => -11 * turn);
    const drawn = [...straight, ...fibres.filter(({ route }) => route.length).map((fibre) => this.lines.alongFibre(fibre))].map(({ thing, path, middle }) => {
      const cut = this.view.scenario.cut.has(thing.id);
      const state = cut ? " cut" : lit.has(thing.id) ? " lit" : blamedFibres.has(thing.id) ? " blamed" : thing.leased && !this.view.focus && !this.view.scenario.failure ? " leased" : "";
      if (cut || blamedFibres.has(thing.id)) this.badge(middle, cut);
      return { state, line: this.line(`fibre${state}`, path), target: this.target("fibre", thing, path) };
    });
    // Fibres share roads, so those that are marked go on top.
    return drawn.sort((a, b) => FIBRE_ORDER.indexOf(a.state) - FIBRE_ORDER.indexOf(b.state));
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
    const lines = this.asTheyRun ? this.lines.alongLightpaths(links, bend, 2 + 2 * this.weight) : this.lines.curves(links, bend);
    const drawn = lines.map(({ thing, path, middle }) => {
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
    return this.lines.curves(demands, (turn, length) => -0.15 * length - 6 * turn).map(({ path }) => this.line("wish", path));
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
}
