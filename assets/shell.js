// The page's one Dash component. It draws the element trees of components/ui.py.
(function (fracepi) {
  "use strict";
  const h = React.createElement;

  function draw(node) {
    if (!Array.isArray(node)) return node ?? null;
    const [tag, properties, children] = node;
    return h(fracepi.widgets[tag] || tag, properties, ...children.map(draw));
  }

  const Slot = React.memo(({ tree }) => draw(tree));

  function useTheme() {
    const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const [theme, setTheme] = React.useState(() => {
      const stored = fracepi.stored("theme");
      return ["light", "dark"].includes(stored) ? stored : preferred;
    });
    React.useLayoutEffect(() => void (document.documentElement.dataset.theme = theme), [theme]);
    const other = theme === "dark" ? "light" : "dark";
    return [theme, () => (fracepi.stored("theme", other), setTheme(other))];
  }

  function Notices({ session }) {
    const dismiss = () => ((session.notices = []), session.redraw());
    return h("div", { id: "notices" },
      session.unreachable && h("div", { className: "notice", role: "alert" },
        "Waiting for the server. Your settings are kept, and the page will catch up."),
      session.notices?.length > 0 && h("div", { className: "notice", role: "alert" },
        h("div", null, session.notices.map((text, key) => h("p", { key }, text))),
        h("button", { onClick: dismiss }, "Dismiss")));
  }

  fracepi.Shell = function Shell({ reply, progress, outcome, setProps }) {
    const [redraws, redraw] = React.useReducer((count) => count + 1, 0);
    const [session] = React.useState(() => new fracepi.Session((request) => setProps({ request }), redraw));
    session.jobs ??= new fracepi.Jobs(session, setProps);
    const [theme, switchTheme] = useTheme();
    React.useEffect(() => {
      const read = () => session.open(location.search, false);
      const save = () => session.writeAddress(false);
      read();
      addEventListener("popstate", read);
      addEventListener("beforeunload", save);
    }, []);
    React.useLayoutEffect(() => void (reply && session.receive(reply)), [reply]);
    React.useEffect(() => void (progress && session.jobs.hear(progress)), [progress]);
    React.useEffect(() => void (outcome && session.jobs.finish(outcome)), [outcome]);

    const slot = (name) => h(Slot, { tree: session.slots[name] });
    const contexts = [[fracepi.SessionContext, session], [fracepi.RedrawContext, redraws], [fracepi.ThemeContext, theme], [fracepi.ModeContext, session.mode]];
    return contexts.reduce((inner, [context, value]) => h(context.Provider, { value }, inner),
      h("div", { id: "page", "data-busy": session.sent !== null, "data-mode": session.mode },
        h("header", null,
          h("h1", null, "FracEpi", h("span", null, "epidemics with memory")),
          slot("tabs"),
          h("button", { id: "undo", disabled: !session.undoable.length, onClick: () => session.undo() }, "Undo"),
          h("button", { id: "theme", onClick: switchTheme }, theme === "dark" ? "Light" : "Dark"),
          session.mode === "present" && h("button", { onClick: () => session.edit({ mode: null }) }, "Exit"),
          session.mode === "embed" && session.query && h("a", { href: session.linkIn("full"), target: "_blank", rel: "noopener" }, "Open in FracEpi"),
          h(fracepi.Share, { session })),
        session.mode === "full" && session.slots.controls && h(fracepi.Tour),
        h("aside", { "aria-label": "Scenario" }, slot("controls")),
        h("main", null,
          h(Notices, { session }),
          slot("readouts"),
          slot("failure"),
          h("div", { id: "view", className: session.slots.failure ? "stale" : undefined },
            session.slots.tabs ? slot("view") : h("p", { className: "hint" }, "Loading…")),
          slot("equilibria"),
          slot("model"))));
  };
})((window.fracepi = window.fracepi || {}));
