// Long work: waits for a slot, starts Dash's background callback, and shows how far it is.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const SETTLE_MS = 300; // a moving slider would restart the job many times a second
  const QUEUE_POLL_MS = 1000;
  const SILENCE_MS = 30000;

  class Jobs {
    constructor(session, setProps) {
      Object.assign(this, { session, setProps, ticket: null, status: {} });
      addEventListener("pagehide", () => this.stop());
    }

    show(status) {
      this.status = status;
      this.session.redraw();
    }

    later(act, delay) {
      clearTimeout(this.timer);
      this.timer = setTimeout(act, delay);
    }

    start(awaited) {
      this.stop();
      this.awaited = awaited;
      const ticket = (this.ticket = fracepi.randomKey());
      this.show({});
      this.later(() => this.queue(ticket), SETTLE_MS);
    }

    async queue(ticket) {
      this.isQueued = true;
      const { position, error } = await fracepi.ask(`jobs/${ticket}`, { method: "PUT" });
      if (ticket !== this.ticket) return void fracepi.ask(`jobs/${ticket}`, { method: "DELETE" });
      if (error) return this.fail(error);
      this.show({ position });
      if (position) {
        this.session.edit({}); // someone else's job may have brought the same result
        return this.later(() => this.queue(ticket), QUEUE_POLL_MS);
      }
      this.isRunning = true;
      this.began = Date.now();
      this.setProps({ job: { ticket, awaited: this.awaited, query: this.session.query, browser: this.session.browser } });
      this.expectNews();
      this.keepWanted(ticket);
    }

    // A job stops a few seconds after the last of these. Each timer starts from a reply,
    // because a hidden tab runs timers that start one another only once a minute.
    async keepWanted(ticket) {
      const isAwaited = () => ticket === this.ticket && this.isRunning;
      if (!isAwaited()) return;
      const { trouble } = await fracepi.ask(`jobs/${ticket}`, { method: "POST" });
      if (trouble && isAwaited()) return this.fail(trouble);
      setTimeout(() => this.keepWanted(ticket), QUEUE_POLL_MS);
    }

    expectNews() {
      this.later(() => this.fail("The job has stopped answering. Your settings are kept."), SILENCE_MS);
    }

    hear({ ticket, share }) {
      if (ticket !== this.ticket) return;
      this.expectNews();
      this.show({ share, seconds: Math.floor((Date.now() - this.began) / 1000) });
    }

    finish({ ticket, error }) {
      if (ticket !== this.ticket) return;
      this.isRunning = this.isQueued = false;
      if (error) return this.fail(error);
      this.show({ share: 1 });
      // The result's arrival removes the widget, and this timer with it.
      this.later(() => this.fail("The result did not arrive."), SILENCE_MS);
      this.session.edit({});
    }

    fail(problem) {
      this.stop();
      this.show({ problem });
    }

    stop() {
      clearTimeout(this.timer);
      if (this.isRunning) this.setProps({ cancel: this.ticket });
      if (this.isQueued) fracepi.ask(`jobs/${this.ticket}`, { method: "DELETE", keepalive: true });
      Object.assign(this, { ticket: null, isRunning: false, isQueued: false });
    }
  }

  function Progress({ awaited, doing }) {
    const { jobs } = React.useContext(fracepi.SessionContext);
    React.useContext(fracepi.RedrawContext);
    React.useEffect(() => (jobs.start(awaited), () => jobs.stop()), [awaited]);
    const { position, share, seconds, problem } = jobs.status;
    if (problem) {
      return h("div", { className: "notice", role: "alert" },
        h("span", null, problem), h("button", { onClick: () => (jobs.start(awaited), jobs.session.edit({})) }, "Try again"));
    }
    return h("div", { className: "progress" },
      h("span", { role: "status" }, position ? `Waiting for a turn: number ${position} in the queue` : `${doing}…`),
      h("progress", { key: Boolean(share), value: share || undefined, "aria-label": doing }),
      seconds > 1 && h("span", { className: "hint" }, `${seconds} s`),
      h("button", { onClick: () => jobs.fail("Cancelled.") }, "Cancel"));
  }

  // While a result is awaited, the last one stays in sight, dimmed.
  function Job({ awaited, doing, children }) {
    const last = React.useRef(null);
    if (!awaited) last.current = children;
    return h("div", null,
      awaited && h(Progress, { awaited, doing }),
      h("div", { className: awaited ? "stale" : undefined }, ...[last.current].flat()));
  }

  fracepi.Jobs = Jobs;
  fracepi.widgets = { ...fracepi.widgets, Job };
})((window.fracepi = window.fracepi || {}));
