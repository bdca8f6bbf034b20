// The page's state, and its conversation with the server. The link is the only saved state.
(function (fracepi) {
  "use strict";
  const FIRST_PATIENCE_MS = 4000;
  const ADDRESS_DELAY_MS = 200;

  class Session {
    constructor(transmit, redraw, editKinds) {
      this.editKinds = editKinds.map((kind) => ({ ...kind, pattern: new RegExp(`^(?:${kind.pattern})$`) }));
      Object.assign(this, { transmit, redraw, serial: 0, slots: {}, checksums: {} });
      // The secret under which the server keeps this browser's uploads.
      this.browser = fracepi.stored("browser") ?? fracepi.stored("browser", fracepi.randomKey());
      Object.assign(this, { patience: FIRST_PATIENCE_MS, unreachable: false, history: new fracepi.History() });
      Object.assign(this, { drafts: {}, refusals: {}, kept: [] });
    }

    // Whether an edit of this key has a trait of an EditKind in components/page/edits.py.
    is(trait, key) {
      return this.editKinds.some((kind) => kind[trait] && kind.pattern.test(key));
    }

    // Start again from a link. A reply that is still on its way is ignored.
    open(query, isMilestone) {
      clearTimeout(this.addressTimer);
      if (isMilestone) this.writeAddress(false);
      Object.assign(this, { query, before: "", waiting: [], drafts: {}, refusals: {}, notices: [] });
      this.sent = { edits: {}, isMilestone };
      this.send();
      this.redraw();
    }

    // As `open`, as a step that can be undone.
    follow(query, isMilestone) {
      this.history.record(this.query);
      this.open(query, isMilestone);
    }

    // A drag would outrun the server if every move were sent.
    // One request is in flight; later edits wait, and within a step the newest value wins.
    edit(edits, isOwnStep = false) {
      if (isOwnStep) this.history.endStep();
      const step = Object.keys(edits).length ? this.history.stepOf(edits) : undefined;
      if (isOwnStep) this.history.endStep();
      if (this.waiting.length && this.waiting.at(-1).step === step) this.waiting.pop();
      this.waiting.push({ edits, step });
      Object.assign(this.drafts, edits);
      this.sendWaiting();
      this.redraw();
    }

    // For what needs the page as the pending edits will leave it.
    whenSettled(act) {
      if (this.sent) setTimeout(() => this.whenSettled(act), 50);
      else setTimeout(act, 50);
    }

    get hasRefusals() {
      return Object.values(this.refusals).some(Boolean);
    }

    // Undo or Redo. Text that was refused is not in the link, and is the first thing undone.
    travel(isBack) {
      if (this.sent) return this.whenSettled(() => this.travel(isBack));
      const query = isBack && this.hasRefusals ? this.query : this.history.travel(this.query, isBack);
      if (query !== undefined) this.open(query, false);
    }

    sendWaiting() {
      if (this.sent || !this.waiting.length) return;
      const next = this.waiting.shift();
      this.sent = { ...next, isMilestone: Object.keys(next.edits).some((key) => this.is("milestone", key)) };
      this.send();
    }

    send() {
      clearTimeout(this.watchdog);
      this.watchdog = setTimeout(() => {
        this.unreachable = true;
        this.patience = Math.min(2 * this.patience, 30000);
        this.send();
        this.redraw();
      }, this.patience);
      this.serial += 1;
      const has = { ...this.checksums };
      const { serial, query, before, browser, sent } = this;
      this.transmit({ serial, query, edits: [sent.edits], has, browser, before, isNewStep: sent.step !== this.history.recorded });
    }

    receive(reply) {
      if (reply.serial !== this.serial || !this.sent) return;
      clearTimeout(this.watchdog);
      Object.assign(this, { patience: FIRST_PATIENCE_MS, unreachable: false });
      if (reply.slots.tabs && reply.kept.includes("view")) {
        // The last good view belongs to another tab.
        delete this.slots.view;
        delete this.checksums.view;
      }
      Object.assign(this, { kept: reply.kept, before: reply.before });
      for (const [name, [checksum, text]] of Object.entries(reply.slots)) {
        this.checksums[name] = checksum;
        this.slots[name] = JSON.parse(text);
      }
      if (Object.entries(reply.refusals).some(([key, refusal]) => !refusal && this.is("replaces", key))) {
        this.drafts = Object.assign({}, ...this.waiting.map((one) => one.edits));
        this.refusals = {};
      }
      for (const [key, refusal] of Object.entries(reply.refusals)) {
        this.refusals[key] = refusal;
        if (!refusal && !this.waiting.some((one) => key in one.edits)) delete this.drafts[key];
      }
      for (const key of Object.keys(reply.refusals)) if (this.is("has_no_box", key)) delete this.refusals[key], delete this.drafts[key];
      this.notices.push(...reply.notices);

      const { isMilestone, step } = this.sent;
      if (step && reply.query !== this.query) this.history.record(this.query, step);
      if (isMilestone) this.writeAddress(false);
      this.query = this.address = reply.query;
      clearTimeout(this.addressTimer);
      if (isMilestone) this.writeAddress(true);
      else this.addressTimer = setTimeout(() => this.writeAddress(false), ADDRESS_DELAY_MS);
      this.sent = null;
      this.sendWaiting();
      this.redraw();
    }

    writeAddress(asNewEntry) {
      if (!this.address || location.search === "?" + this.address) return;
      history[asNewEntry ? "pushState" : "replaceState"](null, "", "?" + this.address);
    }

    // A key of the link, as it will be once the edits on their way have arrived.
    setting(key) {
      if (key in this.drafts && !this.refusals[key]) return this.drafts[key] ?? "";
      const query = this.query ?? location.search;
      if (this.parsed?.query !== query) this.parsed = { query, keys: new URLSearchParams(query) };
      return this.parsed.keys.get(key) ?? "";
    }

    get mode() {
      return this.setting("mode") || "full";
    }

    linkIn(mode) {
      const pairs = this.query.replace(/^\?/, "").split("&").filter((pair) => !pair.startsWith("mode="));
      return location.origin + location.pathname + "?" + [...pairs, ...(mode === "full" ? [] : [`mode=${mode}`])].join("&");
    }

    get link() {
      return location.origin + location.pathname + "?" + this.query;
    }
  }

  fracepi.Session = Session;
  fracepi.SessionContext = React.createContext(null);
  fracepi.RedrawContext = React.createContext(0); // counts changes to the session
})((window.fracepi = window.fracepi || {}));
