// A small picture of one or more curves, as a button. See Tile in components/widgets/inputs.py.
((fracepi) => {
  const h = React.createElement;

  function sparkline([colour, levels]) {
    const points = Array.from(atob(levels), (level, x) => `${x},${100 - level.charCodeAt(0)}`);
    return h("polyline", { points: points.join(" "), stroke: colour });
  }

  function Tile({ label, edits, curves, scale, chosen }) {
    return h(
      fracepi.widgets.Action,
      { edits, className: "tile", "aria-pressed": chosen },
      label,
      h("svg", { viewBox: "0 0 100 102", preserveAspectRatio: "none" }, ...curves.map(sparkline)),
      h("small", null, scale),
    );
  }

  fracepi.widgets = { ...fracepi.widgets, Tile };
})(window.fracepi);
