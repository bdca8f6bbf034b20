// A chart's numbers, as rows for a CSV file or as a table on the page.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const ROWS_A_SERIES = 25;

  // Names arrive escaped for plotly, which would read tags in them.
  const unescaped = (text = "") => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  const tidy = (value) =>
    typeof value === "string" ? unescaped(value) : Number.isFinite(value) ? Number(value.toPrecision(7)) : "";

  function cellsOf(trace) {
    const { x, y, z, x0, dx, error_x: error } = trace;
    if (z) return Array.from(y).flatMap((up, j) => Array.from(x, (across, i) => [across, up, z[j][i]]));
    return Array.from(y ?? [], (up, k) => {
      const across = x ? x[k] : x0 + k * dx;
      return error?.visible ? [across, up, across - error.arrayminus[k], across + error.array[k]] : [across, up];
    });
  }

  // A trace whose `meta` is empty is decoration.
  function seriesOf(target) {
    const traces = fracepi.plotly.drawnTraces(target).filter((trace) => target.data[trace.index].meta !== "");
    const titles = ["xaxis", "yaxis"].map((name) => unescaped(target.source[name].title.text) || "Parameter");
    const extra = traces.some((trace) => trace.z) ? ["Value"] : traces.some((trace) => trace.error_x?.visible) ? ["Low", "High"] : [];
    const headings = ["Series", ...titles, ...extra];
    const rowsOf = (trace) =>
      cellsOf(trace)
        .map((cells) => headings.map((_, k) => (k ? tidy(cells[k - 1]) : unescaped(trace.meta ?? trace.name))))
        .filter(([, x]) => x !== "");
    return { headings, series: traces.map(rowsOf) };
  }

  function chartRows(target) {
    const { headings, series } = seriesOf(target);
    return [headings, ...series.flat()];
  }

  const thinned = (rows) =>
    rows.length <= 2 * ROWS_A_SERIES
      ? rows
      : Array.from({ length: ROWS_A_SERIES }, (_, k) => rows[Math.round((k * (rows.length - 1)) / (ROWS_A_SERIES - 1))]);

  function ChartTable({ label, numbers: { headings, series } }) {
    const rows = series.flatMap(thinned);
    return h("div", { className: "table-scroll chart-table", tabIndex: 0, role: "region", "aria-label": `${label}, as a table` },
      h("table", null,
        rows.length < series.flat().length && h("caption", null, `Long series show ${ROWS_A_SERIES} of their points. The CSV has them all.`),
        h("thead", null, h("tr", null, headings.map((text, key) => h("th", { key, scope: "col" }, text)))),
        h("tbody", null, rows.map((row, key) => h("tr", { key }, row.map((cell, key) => h("td", { key }, cell)))))));
  }

  Object.assign(fracepi, { unescaped, seriesOf, chartRows, ChartTable });
})((window.fracepi = window.fracepi || {}));
