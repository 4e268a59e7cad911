// The charts of a sweep. Each repeats a table, so a large sweep's may show a part or a sample.

const MOST_CHART_ROWS = 32;
const MOST_MARKERS = 400;

const thinned = (things, most) => things.filter((_, index) => index % Math.ceil(things.length / most) === 0);

// The height and the axis of a chart with a named row for each thing. On a phone the names go above the rows.
function namedRows(names, rowHeight) {
  const yaxis = { tickvals: names.map((_, row) => row), ticktext: names.map((name) => `${plain(name)} `), range: [names.length - 0.5, -0.5], zeroline: false };
  if (!onPhone()) return { height: 120 + rowHeight * names.length, yaxis };
  const above = (name, row) => ({ text: plain(name), xref: "paper", x: 0, xanchor: "left", y: row - 0.48, showarrow: false, bgcolor: "#fff", font: { size: 12 } });
  return { height: 170 + (rowHeight + 20) * names.length, yaxis: { ...yaxis, showticklabels: false, range: [names.length - 0.5, -0.8] }, annotations: names.map(above) };
}

function effectsChart(sweep) {
  const compared = sweep.data.effects.filter(({ pairs }) => pairs.length);
  // The many steps of a long axis, such as the seed, would bury the others.
  const effects = compared.filter(({ long }) => !long || compared[0].long).slice(0, MOST_CHART_ROWS);
  const points = effects.flatMap(({ axis, pairs }, row) =>
    thinned(pairs, MOST_MARKERS / 4).map(([before, , change, proof], index) => ({
      row: row + ((index % 5) - 2) * (pairs.length > 1 ? 0.1 : 0), change, proof, held: sweep.label(sweep.data.cells[before], axis),
    })),
  );
  const trace = (name, symbol, some) => ({
    name, mode: "markers", x: some.map((point) => point.change), y: some.map((point) => point.row),
    text: some.map((point) => `${plain(point.held)}<br>${point.proof}`), hovertemplate: "%{x:+.1%} %{text}<extra></extra>",
    marker: { symbol, size: 9, color: SERIES_COLOURS[0], opacity: 0.8, line: { width: symbol === "circle" ? 0 : 1.5 } },
  });
  const open = (point) => point.proof === "not proven";
  const traces = [trace("A pair, proven", "circle", points.filter((point) => !open(point))), trace("A pair, not proven", "circle-open", points.filter(open))];
  return chart("The change in cost of each pair; the table below has the figures", traces, {
    ...namedRows(effects.map(({ name }) => name), 42),
    xaxis: { tickformat: "+.3~%", title: { text: "Change in cost" }, rangemode: "tozero" },
  });
}

// A plan's years are the calendar's, or count from 1.
const yearName = (year) => (year < 1000 ? `Year ${year}` : String(year));

function spendingChart({ data: { cases, spending } }) {
  const plans = spending.plans.slice(0, SERIES_COLOURS.length);
  const traces = plans.map(({ name, years }, index) => ({
    name: plain(name), type: "bar", x: years.map(([year]) => yearName(year)), y: years.map(([, number]) => cases[number].cost),
    marker: { color: SERIES_COLOURS[index], pattern: { shape: ["", "/", ".", "x", "-", "+"][index], fillmode: "overlay", fgcolor: "#fff" } },
    hovertemplate: "%{y:,.8~r}<extra>%{fullData.name}</extra>",
  }));
  const part = plans.length < spending.plans.length ? `The first ${plans.length} of ${amount(spending.plans.length)} plans` : "";
  return chart("The spending of each year; the table above has the figures", traces, {
    height: 340, showlegend: spending.plans.length > 1, xaxis: { type: "category", title: { text: part } }, yaxis: { title: { text: plain(spending.title) } },
  });
}

function rangesChart(sweep) {
  const { cases, methods } = sweep.data;
  const designed = sweep.data.cells.filter((cell) => cell.cost !== null).sort((a, b) => a.cost - b.cost);
  const cells = thinned(designed, MOST_MARKERS);
  const names = cells.map((cell) => sweep.label(cell));
  const named = cells.length <= MOST_CHART_ROWS;
  const bars = {
    name: "From bound to best cost", type: "bar", orientation: "h", width: named ? 0.4 : 1, hoverinfo: "skip", marker: { color: "#b9c6d3" },
    y: cells.map((_, row) => row), base: cells.map((cell) => cell.bound), x: cells.map((cell) => cell.cost - cell.bound),
  };
  const markers = methods.map((method, index) => ({
    name: plain(method), mode: "markers", y: bars.y, x: cells.map((cell) => cases[cell.cases[index]]?.cost ?? null),
    text: names.map(plain), hovertemplate: "%{x:,.8~r} %{text}",
    marker: { size: named ? 9 : 4, symbol: SERIES_SYMBOLS[index % 6], color: SERIES_COLOURS[index % 6] },
  }));
  const sample = cells.length < designed.length ? `${cells.length} of the ${amount(designed.length)} instances` : "Instances";
  const unnamed = { title: { text: `${sample}, by cost` }, showticklabels: false, showgrid: false, zeroline: false, autorange: "reversed" };
  return chart("The bound and the costs of each instance; the table of all cases has the figures", [bars, ...markers], {
    ...(named ? namedRows(names, 26) : { height: 460, yaxis: unnamed }),
    xaxis: { title: { text: "Cost" }, rangemode: "tozero" },
  });
}
