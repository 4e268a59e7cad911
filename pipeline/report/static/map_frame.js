// Moving and zooming the map, by pointer, wheel, buttons and keys.

const MOST_STRETCH = 1.6;

class MapFrame {
  constructor(node, { sites, fibres }, redraw) {
    const bends = fibres.flatMap(({ route }) => route);
    // A map of true routes keeps its true shape.
    Object.assign(this, { node, redraw, crowded: sites.length > 30 && !bends.length });
    const points = [...sites.map(({ x, y }) => [x, y]), ...bends];
    this.extent = { x: highest(points.map(([x]) => x)), y: highest(points.map(([, y]) => y)) };
    node.parentNode.style.setProperty("--shape", Math.min(2, Math.max(0.75, (this.extent.x + 0.1) / (this.extent.y + 0.1))));
    this.fit(false);
    byId("zoom-in").onclick = () => this.zoomBy(1.5);
    byId("zoom-out").onclick = () => this.zoomBy(1 / 1.5);
    byId("zoom-fit").onclick = () => this.fit();
    node.onkeydown = (event) => this.press(event);
    node.onpointerdown = () => (this.dragged = 0);
    node.onpointermove = (event) => this.drag(event);
    node.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    new ResizeObserver(() => this.measure() && this.redraw()).observe(node);
    this.measure();
  }

  // Whether the size has changed.
  measure() {
    const { width, height } = this.node.getBoundingClientRect();
    const changed = width !== this.width || height !== this.height;
    Object.assign(this, { width, height });
    return changed && width > 0;
  }

  // Pixels for a unit of the map at which it just fits, across and down.
  get fitting() {
    return [(this.width - Math.min(130, this.width / 6)) / (this.extent.x || 1e-3), (this.height - 56) / (this.extent.y || 1e-3)];
  }

  get scale() {
    return this.zoom * Math.min(...this.fitting);
  }

  // A crowded map may spread into spare width, since names need width most.
  get stretch() {
    const [across, down] = this.fitting;
    return this.crowded ? Math.min(MOST_STRETCH, Math.max(1, across / down)) : 1;
  }

  project({ x, y }) {
    return { x: this.width / 2 + (x - this.centre.x) * this.scale * this.stretch, y: this.height / 2 + (y - this.centre.y) * this.scale };
  }

  // Many points at once, less those that fall on the pixel of the one before.
  projectLine(points) {
    const { x: left, y: top } = this.project({ x: 0, y: 0 });
    const [across, down, line] = [this.scale * this.stretch, this.scale, []];
    for (const point of points) {
      const [x, y, last] = [left + point[0] * across, top + point[1] * down, line.at(-1)];
      if (!last || Math.abs(x - last.x) + Math.abs(y - last.y) > 1) line.push({ x, y });
    }
    return line;
  }

  fit(redraw = true) {
    Object.assign(this, { zoom: 1, centre: { x: this.extent.x / 2, y: this.extent.y / 2 } });
    if (redraw) this.moveBy(0, 0);
  }

  // Keeps the point that is (dx, dy) pixels from the middle in its place.
  zoomBy(factor, dx = 0, dy = 0) {
    const before = this.zoom;
    this.zoom = Math.min(60, Math.max(1, before * factor));
    if (this.zoom === 1) this.fit();
    else this.moveBy(dx * (this.zoom / before - 1), dy * (this.zoom / before - 1));
  }

  moveBy(dx, dy) {
    const within = (value, most) => Math.min(most, Math.max(0, value));
    this.centre = { x: within(this.centre.x + dx / this.scale / this.stretch, this.extent.x), y: within(this.centre.y + dy / this.scale, this.extent.y) };
    // Until it is zoomed, a finger on the map scrolls the page.
    this.node.classList.toggle("zoomed", this.zoom > 1);
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(this.redraw);
  }

  drag(event) {
    if (event.buttons !== 1 || this.zoom === 1) return;
    this.dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    if (this.dragged < 5) return;
    // The capture outlives the redrawn shapes, and keeps the drag from ending in a click on one.
    this.node.setPointerCapture(event.pointerId);
    this.moveBy(-event.movementX, -event.movementY);
  }

  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = this.node.getBoundingClientRect();
    this.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - left - this.width / 2, event.clientY - top - this.height / 2);
  }

  press(event) {
    const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(step || factor)) return;
    event.preventDefault();
    if (step) this.moveBy(...step);
    else this.zoomBy(factor);
  }
}
