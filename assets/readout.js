// See Readout in components/widgets/displays.py.
((fracepi) => {
  const h = React.createElement;
  const LONGEST_FIGURE = 15; // characters that fit in large type

  function Readout({ name, children: [title, figure, difference, gist, more] }) {
    const words = [h("span", { className: "difference", title: "The baseline's value" }, difference), gist];
    const size = figure.includes("\n") ? "totals" : figure.length > LONGEST_FIGURE ? "wordy" : undefined;
    return h(
      "details",
      { className: "menu readout" },
      h(
        "summary",
        null,
        h("span", { className: "title" }, title),
        h("strong", { id: name, className: size }, figure),
        h("span", { className: "words" }, ...words),
      ),
      // A small screen has no room for the gist on the card.
      h("div", null, h("p", { className: "again" }, ...words), h("p", null, more)),
    );
  }

  fracepi.widgets = { ...fracepi.widgets, Readout };
})(window.fracepi);
