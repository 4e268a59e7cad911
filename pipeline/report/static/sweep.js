// The page of a sweep. `#case-7` in the address shows that case in its place.

const MOST_GRID_COLUMNS = 8;

class Sweep {
  constructor(data) {
    this.data = data;
    this.missing = new Set(data.missing);
    fill(byId("sweep-axes"), chips(data.shared));
    fill(byId("sweep-figures"), figureTiles(data.figures));
    fill(byId("answers"), data.answers.map(({ question, headline, detail }) => section(question, "", html("p", { class: "headline" }, headline), html("p", { class: "note" }, detail))));
    const compared = data.effects.some((effect) => effect.pairs.length);
    const ofCases = () => [
      this.gridSection(),
      data.effects.length > 0 && this.effectsSection(compared),
      data.cells.some((cell) => cell.cost !== null) && section("From bound to cost", "The cheapest design that can exist lies on the bar. Where two bars overlap, their order is not proven.", rangesChart(this)),
      data.methods.length > 1 && tableSection(data.methodsTable),
    ];
    const ofPlans = () => [this.spendingSection(), data.effectsTable.rows.length > 0 && tableSection(data.effectsTable)];
    fill(byId("sweep-sections"),
      data.spending ? ofPlans() : ofCases(),
      data.methods.length > 1 && tableSection(data.savingsTable),
      tableSection(this.casesTable()),
    );
    addEventListener("hashchange", () => this.follow());
    this.follow().then(() => (byId("sweep").dataset.ready = "true"));
  }

  async follow() {
    const number = Number(location.hash.match(/^#case-(\d+)$/)?.[1]);
    const packed = byId(`case-data-${number}`);
    const data = packed && (await unpack(packed.textContent));
    if (data && !byId("sweep").hidden) this.left = { top: scrollY, focus: document.activeElement };
    byId("sweep").hidden = Boolean(data);
    byId("case").hidden = byId("back").hidden = !data;
    delete fill(byId("case")).dataset.ready;
    if (data) {
      const cell = this.data.cells.find(({ cases }) => cases.includes(number));
      fill(byId("case-label"), `${this.label(cell)} method=${this.data.methods[cell.cases.indexOf(number)]}`,
        this.data.spending && html("span", { class: "note" }, " A year's bound holds given the design of the year before."));
      showCase(byId("case"), data);
      byId("name").focus();
      scrollTo(0, 0);
    } else if (this.left) {
      scrollTo(0, this.left.top);
      this.left.focus.focus({ preventScroll: true });
    }
  }

  label(cell, without) {
    const settings = this.data.axes.map((axis, index) => [axis, cell.values[index]]);
    return settings.filter(([axis, value]) => value !== null && axis !== without).map((pair) => pair.join("=")).join(" ");
  }

  link(number, attributes, ...content) {
    if (this.missing.has(number)) return html("span", attributes, content);
    const folder = this.data.cases[number].folder.split("/").map(encodeURIComponent).join("/");
    return html("a", { ...attributes, href: byId(`case-data-${number}`) ? `#case-${number}` : `./${folder}/report.html` }, content);
  }

  spendingSection() {
    const { cases, spending: { plans, note, title } } = this.data;
    const years = [...new Set(plans.flatMap((plan) => plan.years.map(([year]) => year)))].sort((a, b) => a - b);
    const scale = this.scale();
    const rows = plans.map(({ name, years: own }) => {
      const numbers = new Map(own.map(([year, number]) => [year, number]));
      const [, last, total] = own.at(-1);
      return [name || title, ...years.map((year) => (numbers.has(year) ? this.costCell(numbers.get(year), scale) : null)), cases[last].cost === null ? null : total];
    });
    const table = new SortableTable({ title: "Spending by year", columns: ["Plan", ...years.map(yearName), "In all"], rows }).node;
    const card = section("Spending by year", note, table, html("p", { class: "note" }, "Click a year to see what it buys; `overlay report` on its folder writes its purchase.xlsx. ", this.data.glossary), spendingChart(this));
    card.classList.add("grid");
    return card;
  }

  scale() {
    const costs = this.data.cases.map((each) => each.cost).filter((cost) => cost !== null).sort((a, b) => a - b);
    return { least: costs[0], most: costs.at(-1), decimals: costs.find(Boolean) >= 1000 ? 0 : decimalsFor(costs) };
  }

  // The methods go across, and with them as many of the last axes as fit.
  gridSection() {
    const { axes, methods, cells } = this.data;
    const distinct = (parts) => [...new Set(parts.map((part) => JSON.stringify(part)))];
    const across = (first) => distinct(cells.map((cell) => cell.values.slice(first)));
    const most = onPhone() ? 2 : MOST_GRID_COLUMNS;
    let split = axes.length;
    while (split > Math.max(1, Math.floor(axes.length / 2)) && across(split - 1).length * methods.length <= most) split--;
    const groups = across(split);
    const heading = (group, method) =>
      [...JSON.parse(group).map((value, index) => value !== null && `${axes[split + index]}=${value}`), (methods.length > 1 || split === axes.length) && method].filter(Boolean).join("\n") || "–";
    const scale = this.scale();
    const rows = new Map();
    for (const { values, cases: numbers } of cells) {
      const key = JSON.stringify(values.slice(0, split));
      if (!rows.has(key)) rows.set(key, [...values.slice(0, split).map((value) => String(value ?? "–")), ...Array(groups.length * methods.length).fill(null)]);
      const first = split + groups.indexOf(JSON.stringify(values.slice(split))) * methods.length;
      numbers.forEach((number, method) => number !== null && (rows.get(key)[first + method] = this.costCell(number, scale)));
    }
    const columns = [...axes.slice(0, split), ...groups.flatMap((group) => methods.map((method) => heading(group, method)))];
    const card = tableSection({ title: "The grid of costs", note: `${this.data.currency && `In ${this.data.currency}. `}Darker is dearer. Click a cost to open its case.`, columns, rows: [...rows.values()] });
    card.classList.add("grid");
    card.append(html("p", { class: "note" }, this.data.glossary));
    return card;
  }

  costCell(number, { least, most, decimals }) {
    const { cost, gap, status, converters_needed: converters } = this.data.cases[number];
    const words = this.data.statusWords[status];
    const proof = status === "optimal" ? "proven cheapest" : gap === null ? "no bound" : `gap ${amount(100 * gap, gap < 0.01 ? 2 : 1)}%`;
    const style = `--depth:${most > least ? (cost - least) / (most - least) : 0}`;
    const draw = () => cost === null
      ? this.link(number, { class: "cost none" }, `✕ ${words}`)
      : this.link(number, { class: "cost", style }, html("b", {}, amount(cost, decimals)), html("small", {}, proof), converters > 0 && html("small", {}, "! needs converters"));
    return { value: cost, text: `${cost} ${words}`, draw };
  }

  effectsSection(compared) {
    const { effectsTable, effects, cells } = this.data;
    const rows = effects.flatMap(({ name, axis, pairs }) => pairs.map(([before, after, change, proof]) => [
      name, this.label(cells[before], axis), cells[before].bound, cells[before].cost, cells[after].bound, cells[after].cost, change === null ? null : 100 * change, proof,
    ]));
    const columns = ["Step", "Held equal", "Bound before", "Cost before", "Bound after", "Cost after", "Change (%)", "Proof"];
    const pairs = html("details", {}, html("summary", {}, "Each pair"), new SortableTable({ title: "Each pair", columns, rows }).node);
    return section(effectsTable.title, effectsTable.note, new SortableTable(effectsTable).node, compared && [effectsChart(this), pairs]);
  }

  casesTable() {
    const { cells, cases, methods, statusWords } = this.data;
    const rows = cells.flatMap((cell) => cell.cases.flatMap((number, method) => {
      if (number === null) return [];
      const { status, cost, lower_bound: bound, gap, seconds, reason } = cases[number];
      const name = this.label(cell) || methods[method];
      const way = { value: name, draw: () => this.link(number, {}, name) };
      return [[way, methods[method], statusWords[status], cost, bound, gap === null ? null : 100 * gap, seconds, cost === null ? reason : null]];
    }));
    const columns = ["Case", "Method", "Result", "Cost", "Lower bound", "Gap (%)", "Seconds", "Why no design"];
    const kept = rows.some((row) => row.at(-1)) ? columns.length : -1;
    return { title: "All cases", columns: columns.slice(0, kept), rows: rows.map((row) => row.slice(0, kept)) };
  }
}
