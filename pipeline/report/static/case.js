// The page of one case.

function showCase(root, data) {
  fill(root, byId("case-template").content.cloneNode(true));
  showSummary(data);
  new Explorer(data);
  root.dataset.ready = "true";
}

function showSummary(data) {
  byId("name").textContent = data.name;
  furnish(byId("status"), { class: `status ${data.status}` }, [data.statusWords]);
  fill(byId("axes"), chips(data.axes)).parentNode.hidden = !data.axes.length;
  fill(byId("figures"), figureTiles(data.figures));
  fill(byId("verdict"), data.verdict);
  fill(byId("promise"), data.promise, " ", html("b", {}, data.reliesOn)).hidden = !data.promise;
  byId("map-note").textContent = data.mapNote;
  fill(byId("warnings"), data.warnings.map((warning) => html("p", {}, html("b", {}, warning)))).hidden = !data.warnings.length;
  fill(byId("brief"),
    data.highlights.length > 0 && section(data.highlightsTitle, "", factList(data.highlights)),
    data.notes.length > 0 && section("Assumed or left out", "", html("ul", { class: data.notes.join("").length > 700 && "many" }, data.notes.map((note) => html("li", {}, note)))),
  );
  const { cause, cure } = data.diagnosis ?? { cause: data.reason };
  fill(byId("diagnosis"), html("p", {}, html("b", {}, "Why: "), cause), cure ? html("p", {}, html("b", {}, "What would help: "), cure) : null).hidden = !cause;
}

function courseSection({ course, seconds }) {
  const table = new SortableTable({ title: "Cost and bound over time", columns: ["Seconds", "Cost", "Lower bound"], rows: course }).node;
  const content = canChart() ? [courseChart(course, seconds), html("details", {}, html("summary", {}, "The figures"), table)] : table;
  return section("Cost and bound over time", "The cheapest design that can exist lies between the two.", content);
}

class Explorer {
  constructor(data) {
    this.network = new Network(data);
    this.view = { scenario: new Scenario(this.network), layer: data.layers[data.openingLayer], focus: null };
    const button = (kind, id) => this.button(kind, id);
    this.map = new NetworkMap(this.network, this.view, (...picked) => this.pick(...picked));
    this.panel = new Panel(this.network, this.view, button);
    this.addPickers(data);
    fill(byId("tables"),
      data.tables.map((table) => tableSection(table, button)),
      data.course.length > 0 && courseSection(data),
    );
    this.pick("failure", data.openingFailure ?? "");
  }

  addPickers(data) {
    const { network } = this;
    const kinds = [
      ["failure", network.routersFail ? "Fail a fibre, router or group" : "Cut a fibre or risk group", "Nothing cut", data.failures, ({ id }) => network.cutName(id)],
      ["fibre", "Fibre", "None", data.fibres.filter(({ id }) => !network.failure.has(id)), titled],
      ["link", "Link", "None", [...network.link.values()], titled],
      ["demand", "Follow a demand", "None", data.demands, titled],
      ["site", "Site", "None", [...data.sites].sort((a, b) => naturalOrder(a.id, b.id)), titled],
    ];
    this.pickers = new Map();
    const labels = kinds.filter(([, , , things]) => things.length).map(([kind, label, none, things, name]) => {
      const options = [html("option", { value: "" }, none), things.map((thing) => html("option", { value: thing.id }, name(thing)))];
      this.pickers.set(kind, html("select", { id: `pick-${kind}`, onchange: (event) => this.pick(kind, event.target.value) }, options));
      return html("label", {}, label, this.pickers.get(kind));
    });
    const layers = data.layers.map(({ name }) => html("option", {}, name));
    this.layerPicker = html("select", { id: "pick-layer", onchange: (event) => this.showLayer(data.layers[event.target.selectedIndex]) }, layers);
    fill(byId("pickers"), layers.length > 1 && html("label", {}, "Layer", this.layerPicker), labels, html("button", { onclick: () => this.clear() }, "Clear"));
  }

  button(kind, id) {
    if (!this.network[kind]?.has(id)) return id;
    const onclick = () => {
      this.pick(kind, id);
      byId("panel").focus({ preventScroll: true });
      byId("pickers").parentNode.scrollIntoView({ block: "nearest" });
    };
    return html("button", { class: "pick", onclick, title: `Show ${id} on the map` }, id);
  }

  // An empty id undoes the pick; so does `toggle` on what is picked already.
  pick(asked, id, { toggle = false } = {}) {
    const { view, network } = this;
    const kind = network.kindOf(asked, id);
    if (kind === "failure") {
      const repeated = toggle && view.scenario.failure?.id === id;
      view.scenario = new Scenario(network, repeated ? undefined : network.failure.get(id));
      this.drawCut();
    } else {
      const repeated = toggle && view.focus?.kind === kind && view.focus.id === id;
      view.focus = id && !repeated ? { kind, id } : null;
      if (view.focus && kind === "link" && network.link.get(id).layer !== view.layer) return this.showLayer(network.link.get(id).layer);
    }
    this.draw();
  }

  showLayer(layer) {
    const { view } = this;
    view.layer = layer;
    if (view.focus?.kind === "link" && this.network.link.get(view.focus.id).layer !== layer) view.focus = null;
    this.drawCut();
    this.draw();
  }

  clear() {
    this.view.focus = null;
    this.pick("failure", "");
  }

  drawCut() {
    fill(byId("scenario-tables"), this.panel.cutTables().map((table) => tableSection(table, (kind, id) => this.button(kind, id))));
    const headings = [...document.querySelectorAll("#scenario-tables h2, #tables h2")];
    const goTo = (heading) => () => (heading.scrollIntoView(), heading.focus());
    fill(byId("contents"), headings.map((heading) => html("button", { onclick: goTo(heading) }, heading.textContent)));
  }

  draw() {
    const { focus, scenario, layer } = this.view;
    for (const [kind, picker] of this.pickers) {
      const id = (kind === "failure" ? scenario.failure?.id : focus?.kind === kind && focus.id) || "";
      if (picker.value !== id) picker.value = id;
    }
    this.layerPicker.selectedIndex = this.network.data.layers.indexOf(layer);
    this.map.draw();
    this.panel.draw();
  }
}
