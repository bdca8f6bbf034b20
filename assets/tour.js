// A short tour, offered on the first visit and from the list of lessons.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const START = "fracepi-tour";
  const GAP = 14;
  const STEPS = [
    ["aside .slider", "Drag this slider, or any other. Everything on the page follows at once."],
    [".readouts", "R₀ says whether a first case spreads. Beside it are the peak, the toll, and where it all ends. Open one for more."],
    [".plot", "The epidemic, day by day. Once you change something, a dashed curve shows where you began."],
    [".tools .toolbar", "Add an intervention here. Then drag its band, its edges and its strength on the chart."],
    [".slider:has(#slider-alpha)", "α is the memory. At 1 this is the ordinary model; further left, the whole past shapes the present."],
    [".tabs", "The other views compare plans, map outcomes and fit real data. Learn has lessons, and is a good next step."],
    ["#copy-link", "The address holds all that you set. Copy the link, and others see what you see."],
  ];

  // On the side of the target that has the most room to spare, with an arrow towards its middle.
  function placeBeside(card, target) {
    const box = target.getBoundingClientRect();
    const [width, height, across] = [card.offsetWidth, card.offsetHeight, document.documentElement.clientWidth];
    const spare = { below: innerHeight - box.bottom - height, above: box.top - height, right: across - box.right - width, left: box.left - width };
    const side = Object.keys(spare).reduce((best, other) => (spare[best] < GAP && spare[other] > spare[best] ? other : best), box.left < 30 ? "right" : "below");
    const within = (start, size, room) => Math.max(6, Math.min(start, room - size - 6));
    const [middleX, middleY] = [box.left + box.width / 2, box.top + box.height / 2];
    const left = { right: box.right + GAP, left: box.left - GAP - width }[side] ?? within(middleX - width / 2, width, across);
    const top = { below: box.bottom + GAP, above: box.top - GAP - height }[side] ?? within(middleY - height / 2, height, innerHeight);
    card.dataset.side = side;
    card.style.cssText = `left: ${left}px; top: ${top}px; --x: ${middleX - left}px; --y: ${middleY - top}px`;
  }

  function Tour() {
    // 0 is the invitation.
    const [step, setStep] = React.useState(() => (fracepi.stored("tour") ? null : 0));
    const next = React.useRef(null);
    const card = React.useRef(null);
    const session = React.useContext(fracepi.SessionContext);
    const go = (to) => (fracepi.stored("tour", "seen"), setStep(to));
    React.useEffect(() => {
      const start = () => go(1);
      addEventListener(START, start);
      return () => removeEventListener(START, start);
    }, []);
    React.useLayoutEffect(() => {
      if (!step) return;
      // Each frame, since the page may scroll, resize or be redrawn under the tour.
      let frame, target;
      const follow = () => {
        if (!target?.isConnected) {
          target = document.querySelector(STEPS[step - 1][0]) ?? document.querySelector(".tabs");
          target.setAttribute("data-toured", "");
          target.scrollIntoView({ block: "nearest" });
        }
        placeBeside(card.current, target);
        frame = requestAnimationFrame(follow);
      };
      follow();
      next.current.focus({ preventScroll: true });
      return () => (cancelAnimationFrame(frame), target.removeAttribute("data-toured"));
    }, [step]);
    if (step === null) return null;
    if (step === 0) {
      return h("section", { id: "tour-offer", "aria-label": "Tour" }, h("span", null, "New here?"),
        h("button", { onClick: () => startTour(session) }, "Take the tour"), h("button", { onClick: () => go(null) }, "No thanks"));
    }
    const isLast = step === STEPS.length;
    return h("section", { id: "tour", ref: card, className: "card", "aria-label": "Tour", onKeyDown: ({ key }) => key === "Escape" && go(null) },
      h("p", { "aria-live": "polite" }, STEPS[step - 1][1]),
      h("div", { className: "toolbar" },
        h("button", { className: "primary", ref: next, onClick: () => go(isLast ? null : step + 1) }, isLast ? "Done" : "Next"),
        !isLast && h("button", { onClick: () => go(null) }, "Close"),
        h("span", { className: "hint" }, `${step} of ${STEPS.length}`)));
  }

  function startTour(session) {
    session.edit({ view: "explore" });
    session.whenSettled(() => dispatchEvent(new Event(START)));
  }

  function TourButton() {
    const session = React.useContext(fracepi.SessionContext);
    return h("button", { onClick: () => startTour(session) }, "Tour of the page");
  }

  fracepi.Tour = Tour;
  fracepi.widgets = { ...fracepi.widgets, TourButton };
})((window.fracepi = window.fracepi || {}));
