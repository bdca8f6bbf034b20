// Each chart's zoom and hidden curves, as the link holds them: CHART,PART,…;CHART,PART,…
((fracepi) => {
  const [ZOOM, HIDDEN] = ["page.zoom", "page.hidden"];
  const MOST_ENTRIES = 24;

  const escaped = (part) => String(part).replace(/[%,;]/g, encodeURIComponent);
  const unescaped = (part) => part.replace(/%(25|2C|3B)/g, decodeURIComponent);
  const entriesIn = (text) => (text ? text.split(";").map((entry) => entry.split(",").map(unescaped)) : []);

  // Names what an axis shows, so that its zoom is not applied to another model or series.
  function subjectOf(layout, axis) {
    const revision = String(layout[axis].uirevision ?? layout.uirevision);
    return [...revision].reduce((hash, sign) => (31 * hash + sign.codePointAt(0)) % 36 ** 4, 0).toString(36);
  }

  // To a ten-thousandth of the range. Dates are text already.
  function rounded(range) {
    if (typeof range[0] === "string") return range;
    const unit = 10 ** Math.floor(Math.log10(Math.abs(range[1] - range[0]) / 1e4));
    return range.map((end) => Number((Math.round(end / unit) * unit).toPrecision(15)));
  }

  function rangeIn(entries, layout, axis) {
    const entry = entries.find(([name, , , subject]) => name === axis[0] && subject === subjectOf(layout, axis));
    if (!entry) return null;
    const isDated = layout[axis].type === "date";
    const range = entry.slice(1, 3).map((end) => (isDated ? end : Number(end)));
    const [low, high] = range.map((end) => (isDated ? Date.parse(end.replace(" ", "T")) : end));
    return Number.isFinite(high - low) && low !== high ? range : null;
  }

  fracepi.LooksContext = React.createContext("\n");
  fracepi.looksOf = (session) => `${session.setting(ZOOM)}\n${session.setting(HIDDEN)}`;

  fracepi.useLooks = (id, layout) => {
    const session = React.useContext(fracepi.SessionContext);
    const text = React.useContext(fracepi.LooksContext);
    const own = (key) => entriesIn(session.setting(key)).flatMap(([chart, ...parts]) => (chart === id ? [parts] : []));
    const write = (key, entries) => {
      const others = entriesIn(session.setting(key)).filter(([chart]) => chart !== id);
      const all = [...others, ...entries.map((parts) => [id, ...parts])].slice(-MOST_ENTRIES);
      session.edit({ [key]: all.map((entry) => entry.map(escaped).join(",")).join(";") }, true);
    };
    const hidden = own(HIDDEN).flat();
    return {
      text,
      hidden,
      zoom: { xaxis: rangeIn(own(ZOOM), layout, "xaxis"), yaxis: rangeIn(own(ZOOM), layout, "yaxis") },
      toggle(group) {
        const groups = hidden.includes(group) ? hidden.filter((other) => other !== group) : [...hidden, group];
        write(HIDDEN, groups.length ? [groups] : []);
      },
      zoomTo(ranges) {
        const zoomed = Object.entries(ranges).filter(([, range]) => range);
        write(
          ZOOM,
          zoomed.map(([axis, range]) => [axis[0], ...rounded(range), subjectOf(layout, axis)]),
        );
      },
    };
  };
})(window.fracepi);
