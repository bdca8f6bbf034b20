// Undo and Redo. A step is one drag, one press, or typing without a long pause.
((fracepi) => {
  const h = React.createElement;
  const PAUSE_MS = 2000;
  const MOST_STEPS = 500;

  class History {
    done = [];
    undone = [];
    step = 0; // of the latest edit
    recorded = 0; // the last step that changed the link
    keys = null; // of the latest edit, while its step may go on
    time = 0;
    isPointerDown = false;

    constructor() {
      const watch = (kind, act) => addEventListener(kind, act, true);
      watch("pointerdown", () => Object.assign(this, { keys: null, isPointerDown: true }));
      for (const kind of ["pointerup", "pointercancel"])
        watch(kind, () => Object.assign(this, { isPointerDown: false }));
      watch("focusin", () => this.endStep());
      watch(
        "keydown",
        ({ repeat, target }) => repeat || target.matches?.("input[type=text], textarea") || this.endStep(),
      );
    }

    endStep() {
      this.keys = null;
    }

    stepOf(edits) {
      const keys = Object.keys(edits).join();
      const goesOn = keys === this.keys && (this.isPointerDown || Date.now() - this.time < PAUSE_MS);
      Object.assign(this, { keys, time: Date.now(), step: this.step + (goesOn ? 0 : 1) });
      return this.step;
    }

    // `query` is the link from before the step.
    record(query, step = ++this.step) {
      if (step === this.recorded) return;
      Object.assign(this, { done: [...this.done.slice(1 - MOST_STEPS), query], undone: [], recorded: step });
    }

    // The link to open instead of this one, if there is any.
    travel(query, isBack) {
      const [from, to] = isBack ? [this.done, this.undone] : [this.undone, this.done];
      this.endStep();
      if (from.length) to.push(query);
      return from.pop();
    }
  }

  function useKeys(session) {
    React.useEffect(() => {
      const onKey = (event) => {
        const [key, target] = [event.key?.toLowerCase(), event.target];
        if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
        // A formula keeps the browser's own undo, which can take back text that was refused.
        const isTyping = target.matches("textarea, input[type=text]");
        if (isTyping && (target.closest(".formula") || !target.id.startsWith("box-"))) return;
        event.preventDefault();
        if (isTyping) {
          target.blur(); // which sends what was typed
          target.focus();
        }
        session.travel(key === "z" && !event.shiftKey);
      };
      addEventListener("keydown", onKey);
      return () => removeEventListener("keydown", onKey);
    }, [session]);
  }

  function HistoryButtons() {
    const session = fracepi.useLiveSession();
    useKeys(session);
    const button = (word, sign, keys, isBack, isPossible) =>
      h(
        "button",
        {
          id: word.toLowerCase(),
          title: keys,
          "aria-label": word,
          disabled: !isPossible,
          onClick: () => session.travel(isBack),
        },
        h("span", { className: "sign" }, sign),
        h("span", { className: "word" }, word),
      );
    return h(
      React.Fragment,
      null,
      button("Undo", "↶", "Ctrl+Z", true, session.history.done.length || session.hasRefusals),
      button("Redo", "↷", "Ctrl+Shift+Z", false, session.history.undone.length),
    );
  }

  fracepi.History = History;
  fracepi.widgets = { ...fracepi.widgets, HistoryButtons };
})(window.fracepi);
