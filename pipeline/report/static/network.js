// A case's network, and its state under a cut.

// A link is nearly full from this share of its ceiling.
const NEARLY_FULL = 0.9;
const KM_PER_MS = 200;

class Network {
  constructor(data) {
    this.data = data;
    this.site = keyed(data.sites);
    this.fibre = keyed(data.fibres);
    this.demand = keyed(data.demands);
    this.link = keyed(data.layers.flatMap((layer) => [...layer.links, ...layer.retired].map((link) => Object.assign(link, { layer }))));
    this.failure = keyed(data.failures);
    this.routersFail = data.failures.some(({ routers }) => routers.length);
  }

  // The kind of pick that shows a thing: a fibre is cut where the design has that failure.
  kindOf(kind, id) {
    return kind === "fibre" && this.failure.has(id) ? "failure" : kind;
  }

  cutName(id) {
    if (this.fibre.has(id)) return titled(this.fibre.get(id));
    const { fibres, routers } = this.failure.get(id);
    return routers.length || fibres.every((fibre) => id.includes(fibre)) ? id : `${id} (risk group)`;
  }

  // The length and the latency of a route of links, where the links have a length.
  lengthOf(steps) {
    const lengths = steps.map((id) => this.link.get(id).km);
    return lengths.includes(null) ? null : `${amount(sum(lengths), 0)} km, ${amount(sum(lengths) / KM_PER_MS, 1)} ms`;
  }

  linksOn(fibre) {
    return [...this.link.values()].filter((link) => link.lightpaths.some(([steps]) => steps.includes(fibre)));
  }

  // The steps of a route, each with the site that it leads to, from `start` whichever end is listed first.
  walk(steps, things, start) {
    const attempt = (order) => {
      let here = start;
      const hops = [];
      for (const { id, a, b } of order.map((step) => things.get(step))) {
        if (here !== a && here !== b) return null;
        here = here === a ? b : a;
        hops.push([id, here]);
      }
      return hops;
    };
    return attempt(steps) ?? attempt([...steps].reverse()) ?? steps.map((id) => [id, between(things.get(id))]);
  }
}

class Scenario {
  // With no `failure`, the nominal state.
  constructor(network, failure) {
    Object.assign(this, { network, failure });
    this.cut = new Set(failure?.fibres);
    this.down = new Set(failure?.down);
    this.makingRoom = new Set(failure?.makingRoom);
    this.sitesHit = new Set(failure?.routers.map(([, site]) => site));
    this.ceiling = network.data.ceilings[failure ? 1 : 0];
    for (const part of ["loads", "capacities", "moved", "lost"]) this[part] = new Map(failure?.[part]);
  }

  load(link) {
    return this.down.has(link.id) ? null : (this.loads.get(link.id) ?? link.load);
  }

  capacity(link) {
    return this.capacities.get(link.id) ?? link.capacity;
  }

  // In percent.
  use(link) {
    const [load, capacity] = [this.load(link), this.capacity(link)];
    return load === null || !capacity ? null : (100 * load) / capacity;
  }

  overloaded(link) {
    return this.use(link) > this.ceiling * (1 + 1e-6);
  }

  drops(demand) {
    return Boolean(this.failure) && !demand.protected;
  }

  rise(link) {
    const load = this.load(link);
    return load === null || link.load === null ? null : load - link.load;
  }

  routes(demand) {
    const allLost = this.lost.get(demand.id) >= demand.traffic * (1 - 1e-9);
    if (allLost || this.drops(demand)) return [];
    if (!demand.routers || !this.moved.has(demand.id)) return this.moved.get(demand.id) ?? demand.routes;
    this.shortest ??= new ShortestPaths(this.network.data.layers[0].links.filter(({ id }) => !this.down.has(id)));
    return this.shortest.between(...demand.routers);
  }

  fullestLinks(links) {
    return links.filter((link) => this.use(link) !== null).sort((a, b) => this.use(b) - this.use(a));
  }

  demandsOn(link) {
    return this.network.data.demands.filter((demand) => this.routes(demand).some(([steps]) => steps.includes(link.id)));
  }
}
