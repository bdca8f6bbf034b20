// Files that come from the user: case data for the server's store, and small files for an edit.
(function (fracepi) {
  "use strict";
  const h = React.createElement;

  function Picker({ id, label, accept, take }) {
    const input = React.useRef(null);
    const onChange = ({ target }) => {
      if (target.files[0]) take(target.files[0]);
      target.value = "";
    };
    return h(React.Fragment, null,
      h("button", { onClick: () => input.current.click() }, label),
      h("input", { type: "file", id, hidden: true, accept, ref: input, onChange }));
  }

  // A table that is chosen, pasted or dropped.
  function TableSource({ id, label, send, sending, error }) {
    const [pasted, setPasted] = React.useState(null);
    const onDrop = (event) => {
      if (!event.dataTransfer.files[0]) return;
      event.preventDefault();
      send(event.dataTransfer.files[0]);
    };
    return h("div", { className: "upload editor", onDrop, onDragOver: (event) => event.preventDefault() },
      h("div", { className: "toolbar" },
        h(Picker, { id, label, take: send }),
        h("button", { "aria-expanded": pasted !== null, onClick: () => setPasted(pasted === null ? "" : null) }, "Paste a table"),
        h("span", { className: "hint" }, sending ? `Sending ${sending}…` : "or drop a file here"),
        sending && h("progress", { "aria-label": "Sending" })),
      pasted !== null && h("div", null,
        h("textarea", { id: `${id}-pasted`, rows: 6, value: pasted, "aria-label": "Pasted table", spellCheck: false, onChange: (event) => setPasted(event.target.value) }),
        h("button", { disabled: !pasted.trim(), onClick: () => send(new File([pasted], "Pasted table")) }, "Use this table")),
      error && h("p", { className: "refusal", role: "alert" }, error));
  }

  // Sets the key `name` to a handle for the file, and makes the edits in `also`.
  function Upload({ name, prefix, also, limit, id, label }) {
    const session = React.useContext(fracepi.SessionContext);
    const [state, setState] = React.useState({});
    const send = async (file) => {
      if (file.size > limit) return setState({ error: `${file.name} is larger than the limit of ${limit / 2 ** 20} MB.` });
      setState({ sending: file.name });
      const request = { method: "POST", body: file, headers: { "X-Browser": session.browser } };
      const { handle, error } = await fracepi.ask(`uploads?name=${encodeURIComponent(file.name)}`, request);
      if (handle) session.edit({ [name]: prefix + handle, ...also }, true);
      setState({ error });
    };
    return h(TableSource, { id, label, send, ...state });
  }

  // Sends a small file as an edit, in base64. One byte past the limit lets the server refuse it by name.
  fracepi.editWithFile = (session, name, file, limit) => {
    const reader = new FileReader();
    reader.onload = () => session.edit({ [name]: reader.result.split(",")[1] ?? "" }, true);
    reader.readAsDataURL(file.slice(0, limit + 1));
  };

  function OpenFile({ name, limit, ...rest }) {
    const session = React.useContext(fracepi.SessionContext);
    return h(Picker, { ...rest, take: (file) => fracepi.editWithFile(session, name, file, limit) });
  }

  function OpenTable({ name, limit, id, label }) {
    const session = React.useContext(fracepi.SessionContext);
    React.useContext(fracepi.RedrawContext);
    const send = (file) => fracepi.editWithFile(session, name, file, limit);
    return h(TableSource, { id, label, send, error: session.refusals[name]?.message });
  }

  function SaveFile({ label, name, text }) {
    return h("button", { onClick: () => fracepi.files.saveText(name, text, "text/plain") }, label);
  }

  fracepi.widgets = { ...fracepi.widgets, Upload, OpenFile, OpenTable, SaveFile };
})((window.fracepi = window.fracepi || {}));
