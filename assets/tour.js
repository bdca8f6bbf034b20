// A short tour, offered on the first visit and from the list of lessons.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const START = "fracepi-tour";
  const STEPS = [
    ["aside .slider", "Drag “Masks and distancing”, or any other slider. Everything on the page follows at once."],
    [".readouts", "R₀ says whether a first case spreads. Beside it are the peak of the wave and where the epidemic ends up."],
    [".chart-frame", "The chart shows the epidemic day by day. Once you move a slider, a faint curve shows where you began."],
    [".slider:has(#slider-alpha)", "α is the memory. At 1 this is the ordinary model; below 1, the whole past shapes the present."],
    [".tabs", "The other views compare plans, map outcomes and fit real data. Learn has lessons, and is a good next step."],
    ["#copy-link", "The address holds all that you set. Copy the link, and others see what you see."],
  ];

  function Tour() {
    // 0 is the invitation.
    const [step, setStep] = React.useState(() => (fracepi.stored("tour") ? null : 0));
    const next = React.useRef(null);
    const go = (to) => (fracepi.stored("tour", "seen"), setStep(to));
    React.useEffect(() => {
      const start = () => go(1);
      addEventListener(START, start);
      return () => removeEventListener(START, start);
    }, []);
    React.useEffect(() => {
      if (!step) return;
      const target = document.querySelector(STEPS[step - 1][0]);
      target?.setAttribute("data-toured", "");
      target?.scrollIntoView({ block: "nearest" });
      next.current.focus({ preventScroll: true });
      return () => target?.removeAttribute("data-toured");
    }, [step]);
    if (step === null) return null;
    const isLast = step === STEPS.length;
    return h("section", { id: "tour", className: "card", "aria-label": "Tour", onKeyDown: ({ key }) => key === "Escape" && go(null) },
      h("p", { "aria-live": "polite" }, step ? STEPS[step - 1][1] : "New here? The tour takes half a minute."),
      h("div", { className: "toolbar" },
        h("button", { className: "primary", ref: next, onClick: () => go(isLast ? null : step + 1) }, isLast ? "Done" : step ? "Next" : "Take the tour"),
        !isLast && h("button", { onClick: () => go(null) }, step ? "Close" : "No thanks"),
        step > 0 && h("span", { className: "hint" }, `${step} of ${STEPS.length}`)));
  }

  function TourButton() {
    const session = React.useContext(fracepi.SessionContext);
    const start = () => {
      session.edit({ view: "explore" });
      session.whenSettled(() => dispatchEvent(new Event(START)));
    };
    return h("button", { onClick: start }, "Tour of the page");
  }

  fracepi.Tour = Tour;
  fracepi.widgets = { ...fracepi.widgets, TourButton };
})((window.fracepi = window.fracepi || {}));
