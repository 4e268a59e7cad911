// The lines of the map, in pixels. Each comes as {thing, path, middle}.

class MapLines {
  constructor(network, frame, points) {
    Object.assign(this, { network, frame, points, routes: new Map() });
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

  // From its site `a` to its site `b`.
  routeOf({ id, a, b, route }) {
    if (!this.routes.has(id)) this.routes.set(id, [this.points.get(a), ...this.frame.projectLine(route), this.points.get(b)]);
    return this.routes.get(id);
  }

  alongFibre(fibre) {
    return polyline(fibre, this.routeOf(fibre));
  }

  // Links that share a fibre run side by side, `gap` pixels apart. One with no single lightpath stays a curve.
  alongLightpaths(links, bend, gap) {
    const follows = ({ lightpaths }) => lightpaths.length === 1 && lightpaths[0][0].length > 0;
    const taken = new Map();
    const followed = links.filter(follows).map((link) => {
      const hops = this.network.walk(link.lightpaths[0][0], this.network.fibre, link.a);
      const line = hops.flatMap(([id, site]) => {
        const fibre = this.network.fibre.get(id);
        const lane = taken.get(id) ?? 0;
        taken.set(id, lane + 1);
        const shifted = beside(this.routeOf(fibre), gap * (lane % 2 ? (lane + 1) / 2 : -lane / 2));
        return fibre.b === site ? shifted : shifted.reverse();
      });
      return polyline(link, line);
    });
    return [...followed, ...this.curves(links.filter((link) => !follows(link)), bend)];
  }
}

function polyline(thing, line) {
  return { thing, path: `M${line.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}`, middle: halfway(line) };
}

// The line moved sideways. Its direction is taken over several points, so that small bends make no loops.
function beside(line, pixels) {
  return line.map(({ x, y }, index) => {
    const [from, to] = [line[Math.max(0, index - 4)], line[Math.min(line.length - 1, index + 4)]];
    const share = pixels / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
    return { x: x - share * (to.y - from.y), y: y + share * (to.x - from.x) };
  });
}

function halfway(line) {
  const lengths = line.slice(1).map(({ x, y }, index) => Math.hypot(x - line[index].x, y - line[index].y));
  let [left, index] = [sum(lengths) / 2, 0];
  while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
  const [from, to, share] = [line[index], line[index + 1], left / (lengths[index] || 1)];
  return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}
