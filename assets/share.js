// The header's ways to hand a scenario to someone else.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const LARGEST_FILE = 1000000;

  async function copyText(text) {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      // A class server on plain HTTP has no clipboard API.
      const box = Object.assign(document.createElement("textarea"), { value: text });
      document.body.append(box);
      box.select();
      const done = document.execCommand("copy");
      box.remove();
      if (!done) window.prompt("Copy this:", text);
      return done;
    }
  }

  function CopyLink({ session }) {
    const [copied, setCopied] = React.useState(false);
    const copy = async () => {
      if (!(await copyText(session.link))) return;
      setCopied(true);
      setTimeout(() => setCopied(false), 1500);
    };
    return h("button", { id: "copy-link", className: "primary", onClick: copy, "aria-live": "polite" },
      copied ? "Copied" : "Copy link");
  }

  function Dialog({ id, label, close, isForOthers = true, children }) {
    const dialog = React.useRef(null);
    React.useEffect(() => dialog.current.showModal(), []);
    const isLocal = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    return h("dialog", { ref: dialog, onClose: close, id, "aria-label": label },
      children,
      isLocal && isForOthers && h("p", { className: "hint" },
        "This address works on this computer only. For others, open FracEpi by the server's own address."),
      h("form", { method: "dialog" }, h("button", null, "Close")));
  }

  function QrCode({ session, close }) {
    const [code, setCode] = React.useState({});
    React.useEffect(() => void fracepi.ask("qr", { method: "POST", body: session.linkIn("full") }).then(setCode), []);
    return h(Dialog, { id: "qr", label: "QR code", close },
      code.image ? h("img", { src: code.image, alt: "QR code of the link" }) : h("p", null, code.error));
  }

  function SliderChoice({ session }) {
    const sliders = Array.from(document.querySelectorAll("aside .slider label"), (label) => [label.htmlFor.slice("slider-".length), Array.from(label.childNodes, (part) => part.textContent).join(" ")]);
    const chosen = session.setting("page.sliders").split(",").filter(Boolean);
    const toggle = (key) => {
      const keys = sliders.map(([one]) => one).filter((one) => chosen.includes(one) !== (one === key));
      session.edit({ "page.sliders": keys.join() }, true);
    };
    return sliders.length > 0 && h("fieldset", null, h("legend", null, "Show only these sliders (none ticked shows all)"),
      sliders.map(([key, label]) =>
        h("label", { key, className: "check" }, h("input", { type: "checkbox", id: `show-${key}`, checked: chosen.includes(key), onChange: () => toggle(key) }), label)));
  }

  function Presentation({ session, close }) {
    return h(Dialog, { id: "present", label: "Present", close, isForOthers: false },
      h("p", null, "Large type, thick lines and fewer buttons. Esc brings the full page back."),
      h(SliderChoice, { session }),
      h("button", { className: "primary", autoFocus: true, onClick: () => (session.edit({ mode: "present" }), close()) }, "Present"));
  }

  function EmbedCode({ session, close }) {
    const address = session.linkIn("embed").replaceAll("&", "&amp;");
    const code = `<iframe src="${address}" title="FracEpi" width="100%" height="600" style="border: 0"></iframe>`;
    return h(Dialog, { id: "embed", label: "Embed", close },
      h("p", null, "Paste this into a course page. It shows this view with its sliders."),
      h(SliderChoice, { session }),
      h("textarea", { readOnly: true, rows: 6, value: code, "aria-label": "HTML to embed", onFocus: ({ target }) => target.select() }));
  }

  function Share({ session }) {
    const [Shown, setShown] = React.useState(null);
    const picker = React.useRef(null);
    const item = (label, act) => h("button", { onClick: act }, label);
    const saveScenario = () =>
      fracepi.files.saveText("scenario.json", JSON.stringify({ fracepi: 1, link: session.query }, null, 2) + "\n", "application/json");
    const load = ({ target }) => {
      if (target.files[0]) fracepi.editWithFile(session, "page.file", target.files[0], LARGEST_FILE);
      target.value = "";
    };
    return h(React.Fragment, null,
      h("details", { className: "menu" },
        h("summary", null, "Share"),
        h("div", null,
          item("Show a QR code", () => setShown(() => QrCode)),
          item("Present on a projector", () => setShown(() => Presentation)),
          item("Embed in a course page", () => setShown(() => EmbedCode)),
          item("Save a report", () => fracepi.files.saveReport(session.link)),
          item("Save the scenario", saveScenario),
          item("Open a saved scenario", () => picker.current.click()))),
      h("input", { type: "file", id: "scenario-file", hidden: true, accept: ".json", ref: picker, onChange: load }),
      Shown && h(Shown, { session, close: () => setShown(null) }),
      h(CopyLink, { session }));
  }

  fracepi.Share = Share;
})((window.fracepi = window.fracepi || {}));
