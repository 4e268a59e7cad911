// Charts, by plotly.js. Series differ in shape or dash as well as in colour.

const SERIES_COLOURS = ["#1f66a8", "#b85c00", "#2b7a4b", "#7b3fa0", "#5b6773", "#b3261e"];
const SERIES_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "star"];

const canChart = () => byId("plotly") !== null;
// Plotly reads tags in its texts.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// A box in which the chart is drawn once it comes near the screen, or is about to be printed.
function chart(label, traces, layout) {
  const box = html("div", { class: "chart", role: "img", "aria-label": label, style: `height:${layout.height}px` });
  const draw = () => {
    watcher.disconnect();
    removeEventListener("beforeprint", draw);
    if (!box.isConnected) return;
    if (!window.Plotly) document.head.append(html("script", {}, byId("plotly").textContent));
    const axis = { gridcolor: "#e6eaee", automargin: true, fixedrange: true, zerolinecolor: "#5b6773", exponentformat: "none", separatethousands: true };
    Plotly.newPlot(box, traces, {
      font: { family: getComputedStyle(box).fontFamily, color: "#17212b", size: 13 },
      margin: { l: 10, r: 16, t: 10, b: 10 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      hovermode: "closest",
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
    }, { displayModeBar: false, responsive: true });
  };
  const watcher = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && draw(), { rootMargin: "100px" });
  watcher.observe(box);
  addEventListener("beforeprint", draw);
  return box;
}

function courseChart(course, seconds) {
  const [last, ...figures] = course.at(-1);
  const points = [...course, [Math.max(last, seconds ?? 0), ...figures]];
  const trace = (name, column, dash) => ({
    name, x: points.map((point) => point[0]), y: points.map((point) => point[column]), mode: "lines+markers",
    line: { shape: "hv", dash, color: SERIES_COLOURS[column - 1] },
    marker: { symbol: SERIES_SYMBOLS[column - 1], size: 5 },
    hovertemplate: "%{y:,.8~r} after %{x:.2f} s",
  });
  const traces = [trace("Cheapest design", 1, "solid"), trace("Proven lower bound", 2, "dash")];
  return chart("Cost and bound over time; the table below has the figures", traces.filter(({ y }) => y.some((value) => value !== null)), {
    height: 340, xaxis: { title: { text: "Seconds" }, rangemode: "tozero" }, yaxis: { title: { text: "Cost" } },
  });
}
