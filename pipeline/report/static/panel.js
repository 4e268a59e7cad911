// What is picked, in words: the panel beside the map, and the tables of a cut.

const MOST_LISTED = 12;

class Panel {
  constructor(network, view, button) {
    Object.assign(this, { network, view, button, unit: network.data.trafficUnit });
  }

  draw() {
    const { focus, scenario } = this.view;
    const picked = focus && this[focus.kind](this.network[focus.kind].get(focus.id));
    const parts = [picked, scenario.failure && this.cut()].filter(Boolean);
    fill(byId("panel"), (parts.length ? parts : [this.overview()]).map((part) => html("div", {}, part))).scrollTop = 0;
    byId("announcer").textContent = [...byId("panel").querySelectorAll("h2, .outcome")].map((node) => node.textContent).join(". ");
  }

  overview() {
    const { network: { data }, view: { layer, scenario } } = this;
    const fibreUse = data.failures.length ? "a fibre to cut it" : "a fibre to see what it carries";
    const hint = layer ? `Click ${fibreUse}, or a link to see its lightpath. The lists above do the same, and follow a demand.` : "Click a site or a fibre, or pick one from the lists above.";
    return [
      html("h2", {}, layer ? "All fibres working" : "The fibre plant"),
      this.overload(),
      html("p", { class: "note" }, hint),
      factList([["Sites", data.sites.length], ["Fibres", data.fibres.length], ...data.layers.map(({ name, links }) => [name, links.length]),
        ["Demands", data.demands.length], [`Traffic (${this.unit})`, sum(data.demands.map((demand) => demand.traffic))]]),
      this.list("Fullest links", scenario.fullestLinks(layer?.links ?? []).slice(0, 6), (link) => this.linkLine(link)),
    ];
  }

  overload() {
    const { scenario, layer } = this.view;
    const count = (layer?.links ?? []).filter((link) => scenario.overloaded(link)).length;
    return count > 0 && html("p", { class: "outcome bad" }, `! ${counted(count, "link")} over ${amount(scenario.ceiling)}% full`);
  }

  cut() {
    const { network, view: { scenario, layer } } = this;
    const { id, fibres, down, routers } = scenario.failure;
    const lost = sum([...scenario.lost.values()]);
    const moved = sum([...scenario.moved.keys()].map((demand) => network.demand.get(demand).traffic));
    const dropped = sum(network.data.demands.filter((demand) => scenario.drops(demand)).map((demand) => demand.traffic));
    const loss = lost > 0 && `✕ ${amount(lost)} ${this.unit} of ${counted(scenario.lost.size, "demand")} are lost`;
    const endsThere = (demand) => scenario.sitesHit.has(demand.a) || scenario.sitesHit.has(demand.b);
    const unavoidable = loss && [...scenario.lost.keys()].every((demand) => endsThere(network.demand.get(demand)));
    const why = unavoidable && html("p", { class: "note" }, `All of it begins or ends at ${[...scenario.sitesHit].join(" or ")}.`);
    const faults = [loss && html("p", { class: "outcome bad" }, loss), why, this.overload()].filter(Boolean);
    return [
      html("h2", {}, `${routers.length ? "Down:" : "Cut"} ${network.cutName(id)}`),
      faults.length ? faults : html("p", { class: "outcome good" }, `✓ No ${dropped ? "protected " : ""}traffic is lost`),
      factList([
        ["Routers down", routers.map(([router]) => router).join(", ") || null], ["Links down", down.length], ["Demands moved", scenario.moved.size],
        ["…of which to make room", scenario.makingRoom.size || null], [`Traffic moved (${this.unit})`, moved],
        [`Best effort dropped (${this.unit})`, dropped || null], ...(network.fibre.get(id)?.facts ?? []),
      ]),
      !network.fibre.has(id) && this.list("Fibres cut", fibres.map((fibre) => network.fibre.get(fibre)), (fibre) => this.line("fibre", fibre)),
      this.list("Links that fall", down.map((link) => network.link.get(link)), (link) => this.line("link", link)),
      this.list("Fullest links now", scenario.fullestLinks(layer?.links ?? []).slice(0, 5), (link) => this.linkLine(link)),
    ];
  }

  link(link) {
    const { scenario } = this.view;
    const { unit } = link.layer;
    const riders = scenario.demandsOn(link).sort((a, b) => b.traffic - a.traffic);
    return [
      html("h2", {}, `Link ${titled(link)}`),
      scenario.down.has(link.id) && html("p", { class: "outcome bad" }, "✕ Down in this failure"),
      factList([[`Capacity (${unit})`, scenario.capacity(link)], [`Load (${unit})`, scenario.load(link)], ["Use (%)", scenario.use(link)], ...link.facts]),
      this.routes("Lightpath", link.lightpaths, "fibre", link.a),
      this.list(`Demands on it (${this.unit} as sold)`, riders, (demand) => this.line("demand", demand, amount(demand.traffic))),
    ];
  }

  demand(demand) {
    const { scenario } = this.view;
    const [moved, lost] = [scenario.moved.has(demand.id), scenario.lost.get(demand.id)];
    const dropped = scenario.drops(demand);
    const move = scenario.makingRoom.has(demand.id) ? "✓ Moved to make room; it lost no link" : "✓ Moves in this failure";
    const outcome = dropped ? "✕ Best effort: dropped in any failure" : lost ? `✕ Loses ${amount(lost)} ${this.unit} in this failure` : moved ? move : "✓ Keeps its route in this failure";
    return [
      html("h2", {}, `Demand ${titled(demand)}`),
      scenario.failure && html("p", { class: `outcome ${lost || dropped ? "bad" : "good"}` }, outcome),
      factList([[`Traffic (${this.unit})`, demand.traffic], ...demand.facts]),
      this.routes("Route", scenario.routes(demand), "link", demand.a),
      (moved || dropped || lost > 0) && this.routes("Before", demand.routes, "link", demand.a),
    ];
  }

  site(site) {
    const here = (things) => [...things.values()].filter(({ a, b }) => a === site.id || b === site.id);
    return [
      html("h2", {}, `Site ${site.id}`),
      site.mark && html("p", {}, site.mark),
      factList(site.facts),
      this.list("Links", here(this.network.link), (link) => this.linkLine(link)),
      this.list("Fibres", here(this.network.fibre), (fibre) => this.line("fibre", fibre)),
    ];
  }

  fibre(fibre) {
    return [
      html("h2", {}, `Fibre ${titled(fibre)}`),
      factList(fibre.facts),
      this.list("Links over it", this.network.linksOn(fibre.id), (link) => this.linkLine(link)),
    ];
  }

  routes(title, routes, kind, start) {
    return routes.map(([steps, label]) => {
      const hops = this.network.walk(steps, this.network[kind], start).map(([id, site]) => [" → ", this.button(kind, id), " → ", site]);
      const about = [label, kind === "link" && this.network.lengthOf(steps)].filter(Boolean).join(", ");
      return [html("h3", {}, about ? `${title}: ${about}` : title), html("p", { class: "route" }, steps.length ? [start, hops] : `Within ${start}`)];
    });
  }

  list(title, things, line) {
    if (!things.length) return null;
    const items = (some) => html("ul", { class: "lines" }, some.map(line));
    const rest = things.slice(MOST_LISTED);
    const more = rest.length > 0 && html("details", {}, html("summary", {}, `${amount(rest.length)} more`), items(rest));
    return [html("h3", {}, title), items(things.slice(0, MOST_LISTED)), more];
  }

  line(kind, thing, figure) {
    return html("li", {}, this.button(kind, thing.id), html("span", {}, !namesItsEnds(thing) && between(thing)), figure && html("b", {}, figure));
  }

  linkLine(link) {
    const use = this.view.scenario.use(link);
    return this.line("link", link, this.view.scenario.down.has(link.id) ? "down" : use === null ? link.action : `${amount(use, 1)}%`);
  }

  cutTables() {
    const { network, view: { scenario, layer } } = this;
    if (!scenario.failure || !layer) return [];
    const when = `with ${scenario.failure.id} ${scenario.sitesHit.size ? "down" : "cut"}`;
    const rank = (link) => (scenario.down.has(link.id) ? 1e9 : (scenario.use(link) ?? 0));
    const loads = [...layer.links].sort((a, b) => rank(b) - rank(a)).map((link) => [
      link.id, link.a, link.b, scenario.down.has(link.id) ? "✕ down" : scenario.overloaded(link) ? "! over" : "up", scenario.capacity(link), link.load, scenario.load(link), scenario.rise(link), scenario.use(link),
    ]);
    const aside = (...parts) => (parts.some(Boolean) ? ` (${parts.filter(Boolean).join(", ")})` : "");
    const told = (routes, start) =>
      routes.map(([steps, label]) => [start, ...network.walk(steps, network.link, start).map(([, site]) => site)].join(" → ") + aside(label, network.lengthOf(steps))).join("; ");
    const why = ({ id }) => (scenario.lost.has(id) ? "lost" : scenario.makingRoom.has(id) ? "to make room" : "broken");
    const demands = [...new Set([...scenario.lost.keys(), ...scenario.moved.keys()])].map((id) => network.demand.get(id));
    const moves = demands.sort((a, b) => b.traffic - a.traffic).map((demand) => [
      demand.id, demand.traffic, scenario.lost.get(demand.id) ?? 0, why(demand), told(demand.routes, demand.a), told(scenario.routes(demand), demand.a) || "✕ none",
    ]);
    return [
      { title: `Loads ${when}`, note: `In ${layer.unit}.`, rows: loads, picks: ["link"], columns: ["Link", "From", "To", "State", "Capacity", "Nominal load", "Load", "Change", "Use (%)"] },
      { title: `Demands that move ${when}`, note: `Traffic is in ${this.unit}, as sold. A broken route has lost a link.`, rows: moves, picks: ["demand"], columns: ["Demand", "Traffic", "Lost", "Why", "Before", "After"] },
    ];
  }
}
