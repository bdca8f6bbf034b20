// Draws the slots, from the [tag, props, children] that components/shell/packing.py sends.
((fracepi) => {
  const h = React.createElement;

  function draw(node) {
    if (!Array.isArray(node)) return node;
    const [tag, props, children] = node;
    // An element such as hr may not be given children, not even null.
    const given = children.length === 1 && children[0] === null ? [] : children;
    return h(fracepi.widgets[tag] ?? tag, props, ...given.map(draw));
  }

  const Tree = React.memo(({ tree }) => draw(tree ?? null));

  function Slot({ name }) {
    return h(Tree, { tree: fracepi.useLiveSession().slots[name] });
  }

  function ViewSlot() {
    const { slots } = fracepi.useLiveSession();
    return h(
      "div",
      { id: "view", className: slots.failure ? "stale" : undefined },
      slots.tabs ? h(Tree, { tree: slots.view }) : h("p", { className: "hint" }, "Loading…"),
    );
  }

  // Dash's renderer draws it and runs its callbacks. It keeps what the user or a callback has set
  // for as long as the view sends the same component.
  function Stock({ component: text }) {
    const { ExternalWrapper, useDashContext } = window.dash_component_api;
    const component = React.useMemo(() => JSON.parse(text), [text]);
    const identity = `${React.useId()} ${component.type} ${JSON.stringify(component.props.id)}`;
    const componentPath = [...useDashContext().componentPath, "props", "stock", identity];
    return h(ExternalWrapper, { key: identity, component, componentPath, temp: true });
  }

  // SVG or MathML inside a component that Dash draws.
  function Markup({ tag, attributes, children }) {
    return h(tag, attributes, children);
  }

  // The children are the headings, and then the cells row by row.
  function Grid({ columns, children }) {
    const cells = [children].flat();
    const row = (first, tag, props) =>
      h("tr", null, ...cells.slice(first, first + columns).map((cell) => h(tag, props, cell)));
    const rows = [];
    for (let first = columns; first < cells.length; first += columns) rows.push(row(first, "td", null));
    const table = h("table", null, h("thead", null, row(0, "th", { scope: "col" })), h("tbody", null, ...rows));
    return h(fracepi.widgets.Table, null, table);
  }

  fracepi.widgets = { ...fracepi.widgets, Slot, ViewSlot, Stock, Markup, Grid };
})(window.fracepi);
