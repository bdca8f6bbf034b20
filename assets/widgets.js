// Native form controls, each bound to a key of the link.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const TYPING_PAUSE_MS = 600;
  const FORMULA_PAUSE_MS = 100;
  const useSession = () => React.useContext(fracepi.SessionContext);

  const isSame = (a, b) => a === b || (typeof a === "object" && JSON.stringify(a) === JSON.stringify(b));

  // A control is redrawn only when its own properties, draft or refusal change.
  function bound(Control) {
    const Remembered = React.memo(Control, (a, b) => Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key])));
    return function Bound(props) {
      const { drafts, refusals } = useSession();
      React.useContext(fracepi.RedrawContext);
      return h(Remembered, { ...props, draft: drafts[props.name], refusal: refusals[props.name] });
    };
  }

  function Refusal({ name }) {
    const message = useSession().refusals[name]?.message;
    return message ? h("p", { className: "refusal", role: "alert", id: `error-${name}` }, message) : null;
  }

  // What is being typed into a box. It is sent after a pause, or at once by `flush`.
  function useTyping(name, pause) {
    const session = useSession();
    const [typed, setTyped] = React.useState(null);
    const timer = React.useRef(null);
    const commit = (text) => {
      clearTimeout(timer.current);
      timer.current = null;
      session.edit({ [name]: text });
    };
    const onChange = ({ target: { value: text } }) => {
      setTyped(text);
      clearTimeout(timer.current);
      timer.current = setTimeout(() => commit(text), pause);
    };
    const flush = () => timer.current !== null && commit(typed);
    React.useEffect(() => () => clearTimeout(timer.current), []);
    return { typed, setTyped, onChange, flush, finish: () => (flush(), setTyped(null)), isWaiting: () => timer.current !== null };
  }

  function TextInput({ name, value, label, example }) {
    const session = useSession();
    const { typed, setTyped, onChange, finish, isWaiting } = useTyping(name, TYPING_PAUSE_MS);
    // What was typed stays under the cursor, unless the value has changed by other means.
    React.useEffect(() => {
      const same = typed !== null && Number(typed.replace(",", ".")) === Number(value);
      if (!isWaiting() && !same && !(name in session.drafts)) setTyped(null);
    }, [value]);
    const refused = Boolean(session.refusals[name]);
    return h("input", {
      type: "text",
      id: `box-${name}`,
      value: typed ?? session.drafts[name] ?? value,
      "data-value": value,
      title: value.length > 8 ? value : undefined, // a fitted value is longer than its box
      placeholder: example || undefined,
      autoComplete: "off",
      spellCheck: false,
      "aria-label": label,
      "aria-invalid": refused,
      "aria-describedby": refused ? `error-${name}` : undefined,
      onBlur: finish,
      onKeyDown: (event) => event.key === "Enter" && (finish(), session.history.endStep()),
      onChange,
    });
  }

  function Field(props) {
    return h("div", { className: "field" },
      h("label", { htmlFor: `box-${props.name}` }, props.label),
      h(TextInput, props),
      props.help ? h("p", { className: "hint" }, props.help) : null,
      h(Refusal, props));
  }

  // What is typed stays while the box has the focus, even if the server completes it.
  function Formula({ name, label, value, rows }) {
    const session = useSession();
    const { typed, onChange, flush, finish } = useTyping(name, FORMULA_PAUSE_MS);
    const refusal = session.refusals[name];
    const position = rows === 1 && refusal?.position;
    const sent = Array.from(session.drafts[name] ?? "");
    const text = typed ?? session.drafts[name] ?? value;
    // A copy of the text lies under a textarea. It sets the height, and marks a mistake in place.
    const at = text === session.drafts[name] && refusal?.position ? refusal.position - 1 : -1;
    const culprit = sent[at]?.trim() ?? "";
    const copy = at >= 0
      ? [sent.slice(0, at).join(""), h("mark", null, culprit), sent.slice(culprit ? at + 1 : at).join("")]
      : [text];
    return h("div", { className: "field formula" },
      h("label", { htmlFor: `box-${name}` }, label),
      rows > 1 && h("pre", { "aria-hidden": true }, ...copy, "\n"),
      h(rows > 1 ? "textarea" : "input", {
        ...(rows > 1 ? { rows } : { type: "text" }),
        id: `box-${name}`,
        value: text,
        autoComplete: "off",
        autoCapitalize: "off",
        spellCheck: false,
        "aria-invalid": Boolean(refusal),
        "aria-describedby": refusal ? `error-${name}` : undefined,
        onKeyDown: (event) => event.key === "Enter" && flush(),
        onBlur: finish,
        onChange,
      }),
      h(Refusal, { name }),
      position > 0 && h("code", { "aria-hidden": true },
        sent.slice(Math.max(0, position - 30), position - 1).join(""), h("mark", null, sent[position - 1] ?? " "), sent.slice(position, position + 20).join("")));
  }

  // Whole positions along a slider. On a log scale, position 0 stands for the value 0.
  function scaleOf({ low, high, log, whole }) {
    const tidy = (value) => String(Number(value.toPrecision(3)));
    if (log) {
      const perDecade = Math.ceil(160 / Math.log10(high / low));
      return {
        last: 1 + Math.round(perDecade * Math.log10(high / low)),
        valueAt: (position) => (position ? tidy(low * 10 ** ((position - 1) / perDecade)) : "0"),
        positionOf: (value) => (value < low ? 0 : 1 + perDecade * Math.log10(value / low)),
      };
    }
    const unit = 10 ** Math.floor(Math.log10((high - low) / 150));
    const step = whole ? 1 : unit * [5, 2, 1].find((size) => (high - low) / (size * unit) > 149);
    return {
      last: Math.round((high - low) / step),
      valueAt: (position) => String(Number((low + position * step).toPrecision(10))),
      positionOf: (value) => (value - low) / step,
    };
  }

  function Slider(props) {
    const { name, label, symbol, help, tag, usual, ends, meaning } = props;
    const session = useSession();
    const scale = scaleOf(props);
    const draft = session.refusals[name] ? NaN : Number(session.drafts[name] ?? NaN);
    const value = Number.isNaN(draft) ? Number(props.value) : draft;
    const [stem, ...below] = symbol.split("_");
    const title = symbol ? `${label}, ${symbol}` : label;
    const set = (text, isOwnStep) => {
      session.refusals[name] = null;
      session.edit({ [name]: text }, isOwnStep);
    };
    return h("div", { className: "slider" },
      h("label", { htmlFor: `slider-${name}` },
        h("span", { className: "symbol" }, stem, below.length > 0 && h("sub", null, below.join(","))), label),
      h("div", { className: "track" }, ends && h("small", null, ends[0]),
      h("input", {
        type: "range",
        id: `slider-${name}`,
        min: 0,
        max: scale.last,
        value: Math.max(0, Math.min(scale.last, Math.round(scale.positionOf(value)))),
        "aria-valuetext": meaning ? `${value}: ${meaning}` : String(value),
        "aria-describedby": `help-${name}`,
        onChange: (event) => set(scale.valueAt(Number(event.target.value))),
      }), ends && h("small", null, ends[1])),
      h(TextInput, { name, value: props.value, label: `${title}, as a number` }),
      h("button", {
        className: "reset",
        id: `reset-${name}`,
        title: `Reset to ${usual}`,
        "aria-label": `Reset ${title} to ${usual}`,
        disabled: props.value === usual && !session.refusals[name],
        onClick: () => set(usual, true),
      }, "↺"),
      (meaning || tag) && h("p", { className: "meaning" }, h("span", null, meaning), tag && h("span", { className: "tag" }, tag)),
      h("p", { className: "help", id: `help-${name}` }, help),
      h(Refusal, { name }));
  }

  function Select({ name, label, value, options }) {
    const session = useSession();
    const chosen = session.refusals[name] ? value : session.drafts[name] ?? value;
    return h("div", { className: "field" },
      h("label", { htmlFor: `select-${name}` }, label),
      h("select",
        { id: `select-${name}`, value: chosen, onChange: (e) => session.edit({ [name]: e.target.value }) },
        options.map(([key, text]) => h("option", { key, value: key }, text))),
      h(Refusal, { name }));
  }

  function Check({ name, label, checked }) {
    const session = useSession();
    return h("label", { className: "check" },
      h("input", {
        type: "checkbox",
        id: `check-${name}`,
        checked: name in session.drafts ? session.drafts[name] === "1" : checked,
        onChange: (event) => session.edit({ [name]: event.target.checked ? "1" : "0" }),
      }),
      label);
  }

  function Action({ edits, children, setProps, ...rest }) {
    const session = useSession();
    return h("button", { ...rest, onClick: () => session.edit(edits, true) }, children);
  }

  function Link({ query, children, setProps, ...rest }) {
    const session = useSession();
    const follow = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      // The user's pins and mode come along, so that following a link loses nothing.
      const kept = session.query.split("&").filter((pair) => /^(pin|mode)=/.test(pair) && !query.includes(pair));
      const definition = new URLSearchParams(session.query).get("def"); // pins may refer to it
      if (definition) kept.push(`page.def=${definition}`);
      session.follow([query, ...kept].join("&"), true);
      window.scrollTo(0, 0);
    };
    return h("a", { ...rest, href: "?" + query, onClick: follow }, children);
  }

  const controls = Object.entries({ Field, Formula, Slider, Select, Check }).map(([tag, one]) => [tag, bound(one)]);
  fracepi.scaleOf = scaleOf;
  fracepi.widgets = { ...fracepi.widgets, ...Object.fromEntries(controls), Action, Link };
})((window.fracepi = window.fracepi || {}));
