// The header's ways to hand a scenario to someone else.
(function (fracepi) {
  "use strict";
  const h = React.createElement;
  const LARGEST_FILE = 1000000;

  function CopyLink({ session }) {
    const [copied, setCopied] = React.useState(false);
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(session.link);
      } catch {
        // A class server on plain HTTP has no clipboard API.
        const box = Object.assign(document.createElement("textarea"), { value: session.link });
        document.body.append(box);
        box.select();
        const done = document.execCommand("copy");
        box.remove();
        if (!done) return void window.prompt("Copy this link:", session.link);
      }
      setCopied(true);
      setTimeout(() => setCopied(false), 1500);
    };
    return h("button", { id: "copy-link", className: "primary", onClick: copy, "aria-live": "polite" },
      copied ? "Copied" : "Copy link");
  }

  function QrCode({ link, close }) {
    const dialog = React.useRef(null);
    const [code, setCode] = React.useState({});
    React.useEffect(() => {
      dialog.current.showModal();
      fracepi.ask("qr", { method: "POST", body: link }).then(setCode);
    }, []);
    const isLocal = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    return h("dialog", { ref: dialog, onClose: close, id: "qr", "aria-label": "QR code" },
      code.image ? h("img", { src: code.image, alt: "QR code of the link" }) : h("p", null, code.error),
      isLocal && h("p", { className: "hint" },
        "This address works on this computer only. For a room, open FracEpi by the server's own address."),
      h("form", { method: "dialog" }, h("button", null, "Close")));
  }

  function Share({ session }) {
    const [showsCode, showCode] = React.useState(false);
    const menu = React.useRef(null);
    const picker = React.useRef(null);
    const item = (label, act) => h("button", { onClick: () => ((menu.current.open = false), act()) }, label);
    const saveScenario = () =>
      fracepi.files.saveText("scenario.json", JSON.stringify({ fracepi: 1, link: session.query }, null, 2) + "\n", "application/json");
    const load = ({ target }) => {
      if (target.files[0]) fracepi.editWithFile(session, "page.file", target.files[0], LARGEST_FILE);
      target.value = "";
    };
    return h(React.Fragment, null,
      h("details", { className: "menu", ref: menu },
        h("summary", null, "Share"),
        h("div", null,
          item("Show a QR code", () => showCode(true)),
          item("Save a report", () => fracepi.files.saveReport(session.link)),
          item("Save the scenario", saveScenario),
          item("Open a saved scenario", () => picker.current.click()))),
      h("input", { type: "file", id: "scenario-file", hidden: true, accept: ".json", ref: picker, onChange: load }),
      showsCode && h(QrCode, { link: session.link, close: () => showCode(false) }),
      h(CopyLink, { session }));
  }

  fracepi.Share = Share;
})((window.fracepi = window.fracepi || {}));
