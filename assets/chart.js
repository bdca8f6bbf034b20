// A plotly chart in the page's theme. Its legend is HTML: plotly's own doubles a redraw's cost.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const CONFIG = { displayModeBar: false, displaylogo: false, showSendToCloud: false, showTips: false };
  const STRENGTH_HEIGHT = 36;
  const INKS = {
    light: { text: "#1d2530", grid: "#e8ebef", line: "#aab2bd", card: "#ffffff" },
    dark: { text: "#e4e8ee", grid: "#2b333e", line: "#5b6675", card: "#1a2029" },
  };
  const DASHES = { dot: "2 3", dash: "6 3", dashdot: "6 3 2 3", longdash: "10 3", longdashdot: "10 3 2 3" };
  const GLYPHS = { circle: "●", "circle-open": "○", square: "■", diamond: "◆", "diamond-open": "◇", x: "✕", star: "★", "triangle-up": "▲" };

  function themed(layout, theme, fontSize) {
    const ink = INKS[theme];
    const axis = { gridcolor: ink.grid, zerolinecolor: ink.line, tickcolor: ink.line };
    return {
      paper_bgcolor: ink.card,
      plot_bgcolor: ink.card,
      font: { color: ink.text, family: "system-ui, Helvetica, Arial, sans-serif", size: fontSize },
      margin: { l: 5 * fontSize, r: 1.8 * fontSize, t: 8, b: 3.8 * fontSize },
      ...layout,
      showlegend: false,
      xaxis: { ...axis, ...structuredClone(layout.xaxis) },
      yaxis: { ...axis, ...structuredClone(layout.yaxis) },
    };
  }

  const NARROW = matchMedia("(max-width: 1000px)");
  const watchWidth = (tell) => (NARROW.addEventListener("change", tell), () => NARROW.removeEventListener("change", tell));

  const groupOf = (trace) => trace.legendgroup ?? trace.name;

  function Swatch({ trace: { line, marker, mode, opacity, fillcolor, colorscale } }) {
    const area = (line?.width > 1 ? null : fillcolor) ?? colorscale?.[0][1] ?? (mode ? null : marker?.color);
    if (area) return h("svg", { viewBox: "0 0 24 12", "aria-hidden": true }, h("rect", { width: 24, height: 12, fill: area }));
    return h("svg", { viewBox: "0 0 24 12", opacity, "aria-hidden": true },
      mode === "markers"
        ? h("text", { x: 12, y: 10, textAnchor: "middle", fill: marker?.color }, GLYPHS[marker?.symbol] ?? "●")
        : h("path", { d: "M0,6H24", stroke: line?.color, strokeWidth: line?.width, strokeDasharray: DASHES[line?.dash] ?? line?.dash }));
  }

  // As it is zoomed on screen, but light, with a legend, and with type large enough for a slide.
  function picture(target, format) {
    const layout = themed(target.source, "light", 17);
    for (const name of ["xaxis", "yaxis"]) {
      Object.assign(layout[name], { range: [...target.layout[name].range], autorange: false, automargin: true });
    }
    // On the page, the handles name the shaded periods.
    const label = (text, lane) => ({ text: "<br>".repeat(lane % 4) + text, textposition: "top left" });
    layout.shapes = target.layout.shapes?.map((shape, k) => (shape.name ? { ...shape, label: label(shape.name, k) } : shape));
    layout.showlegend = target.source.showlegend;
    layout.legend = { orientation: "h", y: 1.02, yanchor: "bottom" };
    const size = { width: 1000, height: 562, scale: format === "png" ? 2 : 1 };
    return Plotly.toImage({ data: target.data, layout }, { format, ...size });
  }

  // The place of a click, rounded to about a pixel.
  function placeOf(target, event) {
    const frame = fracepi.plotly.plotArea(target).getBoundingClientRect();
    return [["xaxis", event.clientX - frame.left], ["yaxis", event.clientY - frame.top]].map(([axis, pixel]) => {
      const value = fracepi.plotly.valueAt(target, axis, pixel);
      const digits = Math.floor(Math.log10(Math.abs(value / (fracepi.plotly.valueAt(target, axis, pixel + 1) - value)))) + 1;
      return String(Number(value.toPrecision(Math.min(15, Math.max(2, digits || 2)))));
    });
  }

  function Chart({ id, label, data, layout, hold, pick, handles = [], narrow }) {
    const session = React.useContext(fracepi.SessionContext);
    const theme = React.useContext(fracepi.ThemeContext);
    const mode = React.useContext(fracepi.ModeContext);
    const isNarrow = React.useSyncExternalStore(watchWidth, () => NARROW.matches);
    const element = React.useRef(null);
    const looks = fracepi.useLooks(id, layout);
    const { hidden, zoom, toggle } = looks;
    const latestLooks = React.useRef(looks);
    const [isHeld, setHeld] = React.useState(false);
    const hasStrengths = handles.some((handle) => handle.strength);
    const [showsTable, showTable] = React.useState(false);
    const [numbers, setNumbers] = React.useState(null);
    const lastClick = React.useRef(-Infinity);
    React.useLayoutEffect(() => {
      const target = element.current;
      const whole = themed(layout, theme, isNarrow ? 11 : mode === "present" ? 18 : 13);
      if (isNarrow) Object.assign(whole.yaxis, narrow);
      if ((hold || isHeld) && target.source?.uirevision === layout.uirevision) {
        Object.assign(whole.yaxis, { range: [...target.layout.yaxis.range], autorange: false });
      }
      // The link holds the zoom, so plotly must keep none of its own.
      delete whole.uirevision;
      for (const [name, range] of Object.entries(zoom)) {
        delete whole[name].uirevision;
        if (range) Object.assign(whole[name], { range: [...range], autorange: false });
      }
      if (hasStrengths) whole.margin.t = STRENGTH_HEIGHT;
      whole.shapes = layout.shapes?.filter((shape) => !hidden.includes(shape.legendgroup));
      target.source = layout;
      latestLooks.current = looks;
      Plotly.react(target, data.filter((trace) => !hidden.includes(groupOf(trace))), whole, CONFIG);
    }, [data, layout, hold, isHeld, theme, looks.text, mode, isNarrow]);
    React.useEffect(() => setNumbers(showsTable ? fracepi.seriesOf(element.current) : null), [showsTable, showsTable && data, looks.text]);
    React.useEffect(() => {
      const target = element.current;
      target.on("plotly_relayout", (change) => {
        if (change.autosize) return;
        const { zoom, zoomTo } = latestLooks.current;
        const moved = ["xaxis", "yaxis"].filter((name) => `${name}.range[0]` in change || `${name}.range[1]` in change);
        zoomTo(moved.length ? { ...zoom, ...Object.fromEntries(moved.map((name) => [name, target.layout[name].range])) } : {});
      });
      const observer = new ResizeObserver(() => target.offsetParent && Plotly.Plots.resize(target));
      observer.observe(target);
      return () => {
        observer.disconnect();
        Plotly.purge(target);
      };
    }, []);

    const entries = data.filter((trace) => layout.showlegend && trace.showlegend !== false);
    const save = async (format) =>
      format === "csv"
        ? fracepi.files.saveCsv(id, fracepi.chartRows(element.current))
        : fracepi.files.saveAddress(`${id}.${format}`, await picture(element.current, format));
    const onClick = (event) => {
      // plotly repeats a click as one of its own, and the second of a double click resets the zoom.
      if (!pick || event.target !== fracepi.plotly.plotArea(element.current) || event.timeStamp - lastClick.current < 300) return;
      lastClick.current = event.timeStamp;
      const [x, y] = placeOf(element.current, event);
      session.edit(Object.fromEntries(Object.entries(pick).map(([key, text]) => [key, text.replace("{x}", x).replace("{y}", y)])), true);
    };
    return h("figure", { className: numbers ? "chart-frame with-table" : "chart-frame", "aria-label": label },
      h("div", { className: "chart-bar" },
        entries.map((trace, key) =>
          h("button", { key, className: "legend-entry", "aria-pressed": !hidden.includes(groupOf(trace)), onClick: () => toggle(groupOf(trace)) },
            h(Swatch, { trace }), h("span", null, fracepi.unescaped(trace.name)))),
        h("span", { className: "downloads" },
          (zoom.xaxis || zoom.yaxis) && h("button", { onClick: () => looks.zoomTo({}) }, "Reset zoom"),
          h("button", { "aria-expanded": showsTable, onClick: () => showTable(!showsTable) }, "Table"),
          ["csv", "png", "svg"].map((format) =>
            h("button", { key: format, title: `Download this chart as ${format.toUpperCase()}`, onClick: () => save(format) }, format.toUpperCase())))),
      h("div", { className: "plot" },
        h("div", { className: pick ? "chart pickable" : "chart", role: "img", "aria-label": label, onClick }, h("div", { id, ref: element })),
        handles.length > 0 && h(fracepi.Handles, { chart: element, handles, setHeld })),
      numbers && h(fracepi.ChartTable, { label, numbers }));
  }

  fracepi.chartPicture = picture;
  fracepi.ThemeContext = React.createContext("light");
  fracepi.ModeContext = React.createContext("full");
  fracepi.widgets = { ...fracepi.widgets, Chart };
})((window.fracepi = window.fracepi || {}));
