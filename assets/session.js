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
      this.checkpoints = new WeakSet();
      Object.assign(this, { patience: FIRST_PATIENCE_MS, unreachable: false, undoable: [] });
    }

    // Whether an edit of this key has a trait of an EditKind in components/page/edits.py.
    is(trait, key) {
      return this.editKinds.some((kind) => kind[trait] && kind.pattern.test(key));
    }

    // Start again from a link. A reply that is still on its way is ignored.
    open(query, isMilestone) {
      clearTimeout(this.addressTimer);
      if (isMilestone) this.writeAddress(false);
      Object.assign(this, { query, waiting: [], drafts: {}, refusals: {}, notices: [] });
      this.sent = { edits: [], isMilestone };
      this.send();
    }

    // Dash drops superseded replies, so a drag would never redraw if every move were sent.
    // One request is in flight; later edits wait, and the newest value of a key wins.
    edit(edits, isUndoable = false) {
      const keys = Object.keys(edits);
      const last = this.waiting[this.waiting.length - 1];
      if (isUndoable || keys.some((key) => this.is("undoable", key))) this.checkpoints.add(edits);
      else if (last && Object.keys(last).join() === keys.join() && !keys.some((key) => this.is("repeats", key))) this.waiting.pop();
      this.waiting.push(edits);
      Object.assign(this.drafts, edits);
      this.sendWaiting();
      this.redraw();
    }

    // For what needs the page as the pending edits will leave it.
    whenSettled(act) {
      if (this.sent) setTimeout(() => this.whenSettled(act), 50);
      else setTimeout(act, 50);
    }

    remember() {
      this.undoable.push(this.query);
    }

    undo() {
      this.open(this.undoable.pop(), true);
      this.redraw();
    }

    sendWaiting() {
      if (this.sent || !this.waiting.length) return;
      // A checkpoint leads its request, so that the link from just before it is known.
      const next = this.waiting.findIndex((one, k) => k === 100 || (k > 0 && this.checkpoints.has(one)));
      const edits = this.waiting.splice(0, next < 0 ? this.waiting.length : next);
      this.sent = { edits, isMilestone: edits.some((one) => Object.keys(one).some((key) => this.is("milestone", key))) };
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
      this.transmit({ serial: this.serial, query: this.query, edits: this.sent.edits, has, browser: this.browser });
    }

    receive(reply) {
      if (reply.serial !== this.serial || !this.sent) return;
      clearTimeout(this.watchdog);
      Object.assign(this, { patience: FIRST_PATIENCE_MS, unreachable: false });
      if (reply.slots.tabs && !reply.slots.view) {
        // The last good view belongs to another tab.
        delete this.slots.view;
        delete this.checksums.view;
      }
      for (const [name, [checksum, text]] of Object.entries(reply.slots)) {
        this.checksums[name] = checksum;
        this.slots[name] = JSON.parse(text);
      }
      if (Object.entries(reply.refusals).some(([key, refusal]) => !refusal && this.is("replaces", key))) {
        this.drafts = Object.assign({}, ...this.waiting);
        this.refusals = {};
      }
      for (const [key, refusal] of Object.entries(reply.refusals)) {
        this.refusals[key] = refusal;
        if (!refusal && !this.waiting.some((one) => key in one)) delete this.drafts[key];
      }
      for (const key of Object.keys(reply.refusals)) if (this.is("has_no_box", key)) delete this.refusals[key], delete this.drafts[key];
      this.notices.push(...reply.notices);

      const { isMilestone, edits } = this.sent;
      if (this.checkpoints.has(edits[0]) && reply.query !== this.query) this.remember();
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

    get mode() {
      return new URLSearchParams(this.query ?? location.search).get("mode") ?? "full";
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
