// The bands and levels that can be dragged on a chart. See components/widgets/handles.py.
((fracepi) => {
  const h = React.createElement;
  const DAY_MS = 864e5;
  const PANEL_WIDTH = 400;
  const LANE_HEIGHT = 22;
  const STEPS_BY_KEY = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

  const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
  const tidy = (value, digits) => String(Number(value.toPrecision(digits)));

  // What is being sent for a key, unless it was refused.
  const textOf = (session, name, value) => (session.refusals[name] ? value : (session.drafts[name] ?? value));

  function timeScale({ offset, length, type, low, high }) {
    const isDated = type === "date";
    const [first, last] = isDated ? [low / DAY_MS, high / DAY_MS] : [low, high];
    const span = last - first;
    const step = isDated || span >= 50 ? 1 : 10 ** Math.floor(Math.log10(span / 50));
    const snap = (day) => Math.round(day / step) * step;
    return {
      step,
      snap,
      first: snap(isDated ? first : Math.max(0, first)),
      last: snap(last),
      perPixel: span / length,
      pixelOf: (day) => offset + (length * (clamp(day, first, last) - first)) / span,
      shows: (day) => first - step / 2 <= day && day <= last + step / 2,
      read: (text) => (text === "" ? Infinity : isDated ? Date.parse(text) / DAY_MS : Number(text.replace(",", "."))),
      spell: (day) => (isDated ? new Date(day * DAY_MS).toISOString().slice(0, 10) : tidy(day, 10)),
    };
  }

  // Props for an element that is dragged. `begin` returns a function of the pixels moved so far.
  function useDrag(begin, end) {
    const drag = React.useRef(null);
    return {
      onPointerDown(event) {
        if (event.button) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        drag.current = { x: event.clientX, y: event.clientY, move: begin() };
      },
      onPointerMove({ clientX, clientY }) {
        const [across, down] = [clientX - drag.current?.x, clientY - drag.current?.y];
        if (across || down) drag.current.move(across, down);
      },
      onLostPointerCapture() {
        drag.current = null;
        end?.();
      },
    };
  }

  const onArrows = (move, remove) => (event) => {
    if (event.key in STEPS_BY_KEY) move(STEPS_BY_KEY[event.key] * (event.shiftKey ? 10 : 1));
    else if (remove && ["Delete", "Backspace"].includes(event.key)) remove();
    else return;
    event.preventDefault();
  };

  // A band's body or one of its edges. `shift` moves it by this many days from where it is drawn.
  function Grip({ time, day, shift, remove, label, ...rest }) {
    const drag = useDrag(() => (across) => shift(across * time.perPixel));
    return h("div", {
      ...drag,
      ...rest,
      role: "slider",
      tabIndex: 0,
      "aria-label": label,
      "aria-valuemin": time.first,
      "aria-valuemax": time.last,
      "aria-valuenow": clamp(day, time.first, time.last),
      "aria-valuetext": Number.isFinite(day) ? time.spell(day) : "for good",
      onKeyDown: onArrows((steps) => shift(steps * time.step), remove),
    });
  }

  function StrengthPanel({ band: { label, strength, remove }, left, width }) {
    const session = React.useContext(fracepi.SessionContext);
    const scale = fracepi.scaleOf(strength);
    const turned = (position) => (strength.falls ? scale.last - position : position);
    const value = Number(textOf(session, strength.name, strength.value).replace(",", "."));
    return h(
      "div",
      { className: "strength", style: { left, width } },
      h("input", {
        type: "range",
        id: `slider-${strength.name}`,
        min: 0,
        max: scale.last,
        value: turned(clamp(Math.round(scale.positionOf(value)), 0, scale.last)),
        "aria-label": `Strength of ${label}`,
        "aria-valuetext": strength.words,
        onChange: ({ target }) => session.edit({ [strength.name]: scale.valueAt(turned(Number(target.value))) }),
      }),
      h("span", null, strength.words),
      h(fracepi.widgets.Action, { edits: remove, "aria-label": `Remove ${label}`, title: "Remove" }, "×"),
    );
  }

  function Band({ band, lane, x, y, isChosen, choose, hover }) {
    const session = fracepi.useLiveSession();
    const { names, label } = band;
    const time = timeScale(x);
    const [first, last] = names.map((name, k) => time.read(textOf(session, name, band.values[k])));
    if (!(first < last) || first > time.last || last < time.first) return null;

    const set = (...days) => {
      const changed = names.flatMap((name, k) => (Number.isFinite(days[k]) ? [[name, time.spell(days[k])]] : []));
      for (const [name] of changed) session.refusals[name] = null;
      session.edit(Object.fromEntries(changed));
    };
    const moveFirst = (by) => set(clamp(time.snap(first + by), time.first, Math.min(last, time.last) - time.step));
    const moveLast = (by) => {
      const day = time.snap(Math.min(last, time.last) + by);
      set(null, Math.max(first + time.step, Math.min(day, time.last)));
    };
    const moveBoth = (by) => {
      const day = clamp(time.snap(first + by), Math.min(first, time.first), time.last - time.step);
      set(day, last + day - first);
    };

    const [left, right] = [time.pixelOf(first), time.pixelOf(last)];
    const shared = { time, onFocus: choose, remove: band.remove && (() => session.edit(band.remove, true)) };
    // Such a band is moved by its label, so that the chart can still be zoomed.
    const isWhole = first <= time.first && last >= time.last;
    const upright = { top: y.offset, height: y.length };
    const edge = (which, day, shift, place) =>
      h(Grip, {
        ...shared,
        day,
        shift,
        label: `${which} day of ${label}`,
        className: "edge",
        style: { left: place, ...upright },
      });
    const [firstText, lastText] = [first, last].map((day) => Number.isFinite(day) && time.spell(day));
    const period = x.type === "date" ? "" : lastText ? ` ${firstText}–${lastText}` : ` from ${firstText}`;
    const side = left > x.offset + x.length / 2 ? "right" : "left";
    const end = x.offset + x.length;
    const width = Math.min(PANEL_WIDTH, end - 8);
    return h(
      "div",
      { className: `band${isChosen ? " chosen" : ""}${isWhole ? " whole" : ""}` },
      h(
        Grip,
        {
          ...shared,
          day: first,
          shift: moveBoth,
          label,
          onMouseMove: hover,
          className: "body",
          style: { left, width: right - left, ...upright },
        },
        h(
          "span",
          {
            className: "chip",
            style: { top: 4 + LANE_HEIGHT * (lane % Math.max(1, Math.floor(y.length / LANE_HEIGHT))), [side]: 6 },
          },
          label + period,
        ),
      ),
      time.shows(first) && edge("First", first, moveFirst, left),
      (time.shows(last) || last > time.last) && edge("Last", last, moveLast, right),
      isChosen && band.strength && h(StrengthPanel, { band, left: Math.min(left, end - width), width }),
    );
  }

  function Level({ level: { name, value, label, words }, x, y, setHeld }) {
    const session = fracepi.useLiveSession();
    const isLog = y.type === "log";
    const height = Number(textOf(session, name, value).replace(",", "."));
    const share = clamp(((isLog ? Math.log10(height) : height) - y.low) / (y.high - y.low), 0, 1);
    const raise = (by) => {
      const place = y.low + clamp(share + by, 0, 1) * (y.high - y.low);
      session.refusals[name] = null;
      session.edit({ [name]: tidy(isLog ? 10 ** place : Math.max(0, place), 3) });
    };
    // The axis holds still meanwhile, or it would grow with the line and run away from the pointer.
    const begin = () => {
      setHeld(true);
      return (_, down) => raise(-down / y.length);
    };
    const drag = useDrag(begin, () => setHeld(false));
    if (Number.isNaN(share)) return null;
    return h(
      "div",
      {
        ...drag,
        className: share > 0.85 ? "level high" : "level",
        role: "slider",
        tabIndex: 0,
        "aria-label": label,
        "aria-orientation": "vertical",
        "aria-valuenow": height,
        "aria-valuetext": words,
        style: { left: x.offset, width: x.length, top: y.offset + (1 - share) * y.length },
        onKeyDown: onArrows(
          (steps) => raise(steps / 100),
          () => session.edit({ [name]: null }, true),
        ),
      },
      h("span", { className: "chip" }, words),
    );
  }

  function useAxes(chart) {
    const [axes, setAxes] = React.useState(null);
    React.useEffect(() => {
      const target = chart.current;
      const measure = () =>
        setAxes(JSON.stringify(["xaxis", "yaxis"].map((name) => fracepi.plotly.axisOf(target, name))));
      measure();
      target.on("plotly_afterplot", measure);
      return () => target.removeListener?.("plotly_afterplot", measure);
    }, [chart]);
    return JSON.parse(axes);
  }

  function Handles({ chart, handles, setHeld }) {
    const axes = useAxes(chart);
    const bands = handles.filter((handle) => handle.names);
    // A new band is the chosen one, until another is touched.
    const [choice, setChoice] = React.useState({});
    const chosen = choice.among === bands.length ? choice.place : bands.length - 1;
    if (!axes) return null;
    const [x, y] = axes;
    // A band lies over the plot, which would otherwise show no values there.
    const hover = ({ nativeEvent }) => {
      if (!nativeEvent.buttons)
        fracepi.plotly.plotArea(chart.current).dispatchEvent(new MouseEvent("mousemove", nativeEvent));
    };
    return h(
      "div",
      { className: "handles", onMouseLeave: () => Plotly.Fx.unhover(chart.current) },
      ...bands.map((band, lane) => {
        const choose = () => setChoice({ place: lane, among: bands.length });
        return h(Band, { band, lane, x, y, hover, choose, isChosen: lane === chosen });
      }),
      handles.filter((handle) => handle.name).map((level) => h(Level, { key: level.name, level, x, y, setHeld })),
    );
  }

  fracepi.Handles = Handles;
})(window.fracepi);
