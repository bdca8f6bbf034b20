// The frame's components, as components/widgets/frame.py declares them.
((fracepi) => {
  const h = React.createElement;

  // The session, for a component that is to be drawn again whenever it changes.
  fracepi.useLiveSession = () => {
    React.useContext(fracepi.RedrawContext);
    return React.useContext(fracepi.SessionContext);
  };

  function useTheme() {
    const [theme, setTheme] = React.useState(() => {
      const stored = fracepi.stored("theme");
      if (["light", "dark"].includes(stored)) return stored;
      return matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    });
    React.useLayoutEffect(() => {
      document.documentElement.dataset.theme = theme;
    }, [theme]);
    const choose = React.useCallback((chosen) => {
      fracepi.stored("theme", chosen);
      setTheme(chosen);
    }, []);
    return [theme, choose];
  }

  const ChooseThemeContext = React.createContext(null);

  // As Dash's renderer would call the callback. That waits for the next frame before it asks, so the
  // server would stand idle while the browser paints the slider. A lost reply is asked for again.
  async function callDirectly(id, request) {
    const call = {
      output: `${id}.reply`,
      outputs: { id, property: "reply" },
      inputs: [{ id, property: "request", value: request }],
      changedPropIds: [`${id}.request`],
    };
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(call) };
    return (await fracepi.ask("_dash-update-component", options)).response?.[id].reply;
  }

  function Session({ id, editKinds, progress, outcome, setProps, children }) {
    const [redraws, redraw] = React.useReducer((count) => count + 1, 0);
    const [session] = React.useState(() => {
      const transmit = async (request) => {
        const reply = await callDirectly(id, request);
        if (reply) ReactDOM.flushSync(() => made.receive(reply));
      };
      const made = new fracepi.Session(transmit, redraw, editKinds);
      made.jobs = new fracepi.Jobs(made, setProps);
      return made;
    });
    const [theme, chooseTheme] = useTheme();
    React.useEffect(() => {
      session.open(location.search, false);
      addEventListener("popstate", () => session.follow(location.search, false));
      addEventListener("keydown", ({ key }) => {
        const isFree = !document.querySelector("dialog[open]");
        if (key === "Escape" && session.mode === "present" && isFree) session.edit({ mode: null });
      });
      addEventListener("beforeunload", () => session.writeAddress(false));
    }, [session]);
    React.useEffect(() => {
      if (progress) session.jobs.hear(progress);
    }, [session, progress]);
    React.useEffect(() => {
      if (outcome) session.jobs.finish(outcome);
    }, [session, outcome]);

    // The frame never changes, so Dash need not draw it again with each request and reply.
    const [frame] = React.useState(children);
    const state = {
      "data-busy": session.sent !== null,
      "data-mode": session.mode,
      "data-kept": session.kept.join(" "),
    };
    const page = h("div", { id: "page", ...state }, frame);
    const contexts = [
      [fracepi.SessionContext, session],
      [fracepi.RedrawContext, redraws],
      [fracepi.ThemeContext, theme],
      [ChooseThemeContext, chooseTheme],
      [fracepi.ModeContext, session.mode],
      [fracepi.LooksContext, fracepi.looksOf(session)],
    ];
    return contexts.reduce((inner, [context, value]) => h(context.Provider, { value }, inner), page);
  }

  function Notices() {
    const session = fracepi.useLiveSession();
    const dismiss = () => {
      session.notices = [];
      session.redraw();
    };
    const notice = (...children) => h("div", { className: "notice", role: "alert" }, ...children);
    const texts = (session.notices ?? []).map((text) => h("p", null, text));
    return h(
      "div",
      { id: "notices" },
      session.unreachable && notice("Waiting for the server. Your settings are kept, and the page will catch up."),
      texts.length > 0 && notice(h("div", null, ...texts), h("button", { onClick: dismiss }, "Dismiss")),
    );
  }

  function ThemeButton() {
    const isDark = React.useContext(fracepi.ThemeContext) === "dark";
    const choose = React.useContext(ChooseThemeContext);
    return h("button", { id: "theme", onClick: () => choose(isDark ? "light" : "dark") }, isDark ? "Light" : "Dark");
  }

  function ModeExit() {
    const session = fracepi.useLiveSession();
    if (session.mode === "present")
      return h("button", { title: "Esc", onClick: () => session.edit({ mode: null }) }, "Exit");
    if (session.mode !== "embed" || !session.query) return null;
    return h("a", { href: session.linkIn("full"), target: "_blank", rel: "noopener" }, "Open in FracEpi");
  }

  function ShareMenu() {
    return h(fracepi.Share, { session: fracepi.useLiveSession() });
  }

  function TourOffer() {
    const session = fracepi.useLiveSession();
    return session.mode === "full" && session.slots.controls ? h(fracepi.Tour) : null;
  }

  fracepi.widgets = { ...fracepi.widgets, Session, Notices, ThemeButton, ModeExit, ShareMenu, TourOffer };
  // Where Dash looks for our components.
  Object.defineProperty(window, "fracepi_widgets", { get: () => fracepi.widgets });
})(window.fracepi);
