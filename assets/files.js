// What a user takes away: CSV, pictures and the report. All is made in the browser.
(function (fracepi) {
  "use strict";
  const h = React.createElement;

  function saveAddress(name, href) {
    Object.assign(document.createElement("a"), { href, download: `fracepi-${name}` }).click();
  }

  function saveText(name, text, type) {
    const address = URL.createObjectURL(new Blob([text], { type }));
    saveAddress(name, address);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
  function csvCell(value) {
    if (typeof value === "number" || value === "") return value;
    return `"${value.replace(/^(?=\s*[=+\-@＝＋－＠]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  }

  // The byte-order mark tells Excel that the Greek letters are UTF-8.
  function saveCsv(name, rows) {
    const lines = rows.map((row) => row.map(csvCell).join(",") + "\r\n");
    saveText(`${name}.csv`, "\ufeff" + lines.join(""), "text/csv");
  }

  function cellValue(cell) {
    const text = cell.innerText.trim();
    const isNumber = /^[−+]?\d{1,3}(,\d{3})*(\.\d+)?(e[-+]\d+)?$/.test(text) && !cell.querySelector(".name");
    return isNumber ? Number(text.replaceAll(",", "").replace("−", "-")) : text;
  }

  function Table({ children }) {
    const holder = React.useRef(null);
    const save = () => saveCsv("table", Array.from(holder.current.querySelector("table").rows, (row) => Array.from(row.cells, cellValue)));
    return h("div", { className: "table-frame" },
      h("div", { className: "table-scroll", tabIndex: 0, ref: holder }, children),
      h("span", { className: "downloads" }, h("button", { onClick: save, title: "Download this table as CSV" }, "CSV")));
  }

  // Built as a document, never as a string of markup, so what users typed stays text.
  async function saveReport(link) {
    const report = document.implementation.createHTMLDocument("FracEpi report");
    const add = (parent, tag, properties) => parent.appendChild(Object.assign(report.createElement(tag), properties));
    add(report.head, "meta").setAttribute("charset", "utf-8");
    const sheets = [...document.styleSheets].filter((sheet) => sheet.href?.includes("/assets/"));
    add(report.head, "style", { textContent: sheets.flatMap((sheet) => Array.from(sheet.cssRules, (rule) => rule.cssText)).join("\n") });
    const body = add(report.body, "article", { className: "report" });
    add(body, "h1", { textContent: "FracEpi report" });
    add(add(body, "p"), "a", { href: link, textContent: "Open this scenario in FracEpi" });

    const main = document.querySelector("main");
    const copy = report.importNode(main, true);
    const boxes = "select, input[type=text], textarea";
    const texts = Array.from(main.querySelectorAll(boxes), (box) => box.selectedOptions?.[0]?.text ?? (box.value || box.placeholder));
    copy.querySelectorAll(boxes).forEach((box, k) => box.replaceWith(add(body, box.matches("textarea") ? "pre" : "span", { textContent: texts[k] })));
    const pictures = await Promise.all(Array.from(main.querySelectorAll(".chart > div"), (chart) => fracepi.chartPicture(chart, "svg")));
    copy.querySelectorAll(".chart-frame").forEach((frame, k) =>
      frame.replaceWith(add(body, "img", { src: pictures[k], alt: frame.getAttribute("aria-label") })));
    copy.querySelectorAll("#notices, #status, .tools, .toolbar, .tiles, .downloads, .editor, .segmented, button").forEach((control) => control.remove());
    copy.querySelectorAll(".fold").forEach((fold) => (fold.open = true));
    body.append(...copy.children);

    const card = add(body, "section", { className: "card", hidden: !document.querySelector("aside select") });
    add(card, "h2", { textContent: "Settings" });
    const table = add(card, "table");
    for (const control of document.querySelectorAll("aside select, aside input[type=text]")) {
      const row = add(table, "tr");
      add(row, "th", { textContent: (control.ariaLabel ?? control.labels[0].textContent).replace(", as a number", "") });
      add(row, "td", { textContent: control.dataset.value ?? control.selectedOptions[0].text });
    }
    for (const { textContent } of document.querySelectorAll("#interventions li")) {
      const row = add(table, "tr");
      add(row, "th", { textContent: "Intervention" });
      add(row, "td", { textContent });
    }
    saveText("report.html", "<!doctype html>\n" + report.documentElement.outerHTML, "text/html");
  }

  fracepi.files = { saveAddress, saveText, saveCsv, saveReport };
  fracepi.widgets = { ...fracepi.widgets, Table };
})((window.fracepi = window.fracepi || {}));
