// A table that sorts, filters and pages. A cell is a string, a number, null, or {value, text, draw()}.

const PAGE_ROWS = 16;

const cellValue = (cell) => (cell !== null && typeof cell === "object" ? cell.value : cell);

class SortableTable {
  // `pickButton(kind, id)` makes the cells of the columns that `table.picks` names.
  constructor(table, pickButton) {
    Object.assign(this, { table, pickButton, first: 0, words: [], column: null, falling: false });
    this.decimals = table.columns.map((_, column) => {
      const numbers = table.rows.map((row) => cellValue(row[column])).filter((value) => typeof value === "number");
      return numbers.length ? decimalsFor(numbers) : null;
    });
    this.heads = table.columns.map((name, column) =>
      html("th", { scope: "col", class: this.alignment(column) }, html("button", { onclick: () => this.sortBy(column) }, name)),
    );
    this.body = html("tbody");
    this.position = html("span", { class: "note", "aria-live": "polite" });
    const parts = [html("thead", {}, html("tr", {}, this.heads)), this.body, table.total && html("tfoot", {}, this.row(table.total))];
    const scroller = html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": table.title }, html("table", {}, parts));
    this.node = html("div", {}, table.rows.length > PAGE_ROWS && this.tools(), scroller);
    this.update();
  }

  tools() {
    const filter = (event) => {
      this.words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
      this.update();
    };
    return html("div", { class: "table-tools" },
      html("input", { type: "search", placeholder: "Filter", "aria-label": `Filter ${this.table.title}`, oninput: filter }),
      this.position,
      html("button", { onclick: () => this.turnTo(this.first - this.pageRows) }, "Previous"),
      html("button", { onclick: () => this.turnTo(this.first + this.pageRows) }, "Next"),
      html("button", { onclick: (event) => this.toggleAll(event.target), "aria-pressed": "false" }, "All"),
    );
  }

  get pageRows() {
    return this.showsAll ? this.table.rows.length : PAGE_ROWS;
  }

  toggleAll(button) {
    this.showsAll = !this.showsAll;
    button.setAttribute("aria-pressed", this.showsAll);
    this.turnTo(0);
  }

  sortBy(column) {
    this.falling = column === this.column ? !this.falling : this.decimals[column] !== null;
    this.column = column;
    this.heads.forEach((head) => head.removeAttribute("aria-sort"));
    this.heads[column].setAttribute("aria-sort", this.falling ? "descending" : "ascending");
    this.update();
  }

  update() {
    const text = (row) => row.map((cell) => cell?.text ?? cellValue(cell) ?? "").join(" ").toLowerCase();
    this.rows = this.table.rows.filter((row) => this.words.every((word) => text(row).includes(word)));
    if (this.column !== null) this.rows.sort((a, b) => this.compare(cellValue(a[this.column]), cellValue(b[this.column])));
    this.turnTo(0);
  }

  compare(a, b) {
    if (a == null || b == null) return (a == null) - (b == null);
    const order = typeof a === "number" && typeof b === "number" ? a - b : naturalOrder(a, b);
    return this.falling ? -order : order;
  }

  turnTo(first) {
    if (first < 0 || (first > 0 && first >= this.rows.length)) return;
    this.first = first;
    const shown = this.rows.slice(first, first + this.pageRows);
    fill(this.body, shown.map((row) => this.row(row)));
    const range = `${amount(first + 1)}–${amount(first + shown.length)} of ${amount(this.rows.length)}`;
    this.position.textContent = shown.length ? range : "No row matches";
  }

  row(cells) {
    return html("tr", {}, cells.map((cell, column) => html("td", { class: this.alignment(column) }, this.content(cell, column))));
  }

  content(cell, column) {
    if (cell?.draw) return cell.draw();
    if (typeof cell === "number") return amount(cell, this.decimals[column] ?? undefined);
    const kind = this.table.picks?.[column];
    if (kind && cell != null) return this.pickButton(kind, cell);
    return cell?.length > 40 ? html("span", { class: "long" }, cell) : cell;
  }

  alignment(column) {
    return this.decimals[column] === null ? null : "number";
  }
}

function tableSection(table, pickButton) {
  const content = table.rows.length ? new SortableTable(table, pickButton).node : html("p", {}, "None.");
  return section(table.title, table.note, content);
}
