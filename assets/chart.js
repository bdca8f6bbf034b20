// A plotly chart in the page's theme.
(function (fracepi) {
  "use strict";
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
    toImageButtonOptions: { filename: "fracepi", scale: 2 },
  };
  const INKS = {
    light: { text: "#1d2530", grid: "#e8ebef", line: "#aab2bd", card: "#ffffff" },
    dark: { text: "#e4e8ee", grid: "#2b333e", line: "#5b6675", card: "#1a2029" },
  };

  function themed(layout, theme, isNarrow) {
    const ink = INKS[theme];
    const axis = { gridcolor: ink.grid, zerolinecolor: ink.line, tickcolor: ink.line };
    return {
      paper_bgcolor: ink.card,
      plot_bgcolor: ink.card,
      font: { color: ink.text, family: "system-ui, sans-serif", size: isNarrow ? 10 : 13 },
      margin: { l: isNarrow ? 46 : 66, r: isNarrow ? 16 : 32, t: 30, b: isNarrow ? 36 : 50 },
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
      modebar: { orientation: "v", bgcolor: "rgba(0,0,0,0)", color: ink.line, activecolor: ink.text },
      ...layout,
      xaxis: { ...axis, ...structuredClone(layout.xaxis) },
      yaxis: { ...axis, ...structuredClone(layout.yaxis) },
    };
  }

  function Chart({ id, label, data, layout, hold }) {
    const { theme } = React.useContext(fracepi.SessionContext);
    const element = React.useRef(null);
    React.useLayoutEffect(() => {
      const target = element.current;
      const whole = themed(layout, theme, target.clientWidth < 500);
      if (hold && target.layout?.uirevision === layout.uirevision) {
        Object.assign(whole.yaxis, { range: [...target.layout.yaxis.range], autorange: false });
      }
      Plotly.react(target, data, whole, CONFIG);
    }, [data, layout, hold, theme]);
    React.useEffect(() => {
      const target = element.current;
      const resize = () => target.data && target.offsetParent && Plotly.Plots.resize(target);
      const observer = new ResizeObserver(resize);
      observer.observe(target);
      return () => {
        observer.disconnect();
        Plotly.purge(target);
      };
    }, []);
    return React.createElement("div", { className: "chart", role: "figure", "aria-label": label },
      React.createElement("div", { id, ref: element }));
  }

  fracepi.widgets = { ...fracepi.widgets, Chart };
})((window.fracepi = window.fracepi || {}));
