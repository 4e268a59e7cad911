// The equal-cost paths of routers that follow their metrics. Those of every failure would not fit into the page.

const MOST_PATHS = 32;

class ShortestPaths {
  // `links` are those that are up.
  constructor(links) {
    this.leaving = new Map();
    this.distances = new Map();
    for (const { id, metric, routers } of links) {
      for (const [here, to] of [routers, [...routers].reverse()]) {
        if (!this.leaving.has(here)) this.leaving.set(here, []);
        this.leaving.get(here).push({ id, to, metric });
      }
    }
  }

  distancesTo(target) {
    if (this.distances.has(target)) return this.distances.get(target);
    const distance = new Map([[target, 0]]);
    // A router that comes nearer joins the queue again.
    const queue = new Set([target]);
    for (const router of queue) {
      queue.delete(router);
      for (const { to, metric } of this.leaving.get(router) ?? []) {
        if (distance.get(router) + metric >= (distance.get(to) ?? Infinity)) continue;
        distance.set(to, distance.get(router) + metric);
        queue.add(to);
      }
    }
    this.distances.set(target, distance);
    return distance;
  }

  nextHops(router, target) {
    const distance = this.distancesTo(target);
    return (this.leaving.get(router) ?? []).filter(({ to, metric }) => distance.get(to) + metric === distance.get(router));
  }

  // As [links, share]. Each router splits evenly, so a path's share on the way back may differ.
  between(source, target) {
    const routes = [];
    const follow = (router, links, parts, partsBack) => {
      if (router === target) {
        const [share, back] = [parts, partsBack].map((each) => `${Number((100 / each).toPrecision(3))}%`);
        routes.push([links, share !== back ? `${share}, back ${back}` : parts === 1 ? "" : share]);
      }
      const hops = this.nextHops(router, target);
      for (const { id, to } of hops) {
        if (routes.length < MOST_PATHS) follow(to, [...links, id], parts * hops.length, partsBack * this.nextHops(to, source).length);
      }
    };
    follow(source, [], 1, 1);
    return routes;
  }
}
