// Draws the slots, from the [tag, props, children] that components/shell/packing.py sends.
((fracepi) => {
  const h = React.createElement;

  function draw(node) {
    if (!Array.isArray(node)) return node;
    const [tag, props, children] = node;
    if (props?.constructor !== Object) return h(React.Fragment, null, ...node.map(draw)); // a list in a list
    // An element such as hr may not be given children, not even null.
    const given = children.length === 1 && children[0] === null ? [] : children;
    return h(fracepi.widgets[tag] ?? tag, props, ...given.map(draw));
  }

  const Drawn = React.memo(({ tree }) => draw(tree ?? null));

  // Left to Dash, a fault in one view would empty the slot for every later one.
  class Tree extends React.Component {
    state = {};

    static getDerivedStateFromError(fault) {
      return { fault };
    }

    static getDerivedStateFromProps({ tree }, state) {
      return tree === state.tree ? null : { tree, fault: null };
    }

    render() {
      const { fault, tree } = this.state;
      if (!fault) return h(Drawn, { tree });
      return h("p", { className: "notice", role: "alert" }, `This part cannot be drawn: ${fault.message}`);
    }
  }

  function Slot({ name }) {
    return h(Tree, { tree: fracepi.useLiveSession().slots[name] });
  }

  function ViewSlot() {
    const { slots, kept } = fracepi.useLiveSession();
    return h(
      "div",
      { id: "view", className: kept.includes("view") ? "stale" : undefined },
      slots.tabs ? h(Tree, { tree: slots.view }) : h("p", { className: "hint" }, "Loading…"),
    );
  }

  // Dash remembers where a removed component was, and would go on matching it to patterns.
  function forgetPatternIds(store, identity) {
    const { paths } = store.getState();
    const each = (table, change) => Object.fromEntries(Object.entries(table).map(([k, v]) => [k, change(v)]));
    const stays = (path) => !path.includes(identity);
    const objs = each(paths.objs, (entries) => entries.filter(({ path }) => stays(path)));
    const objIndex = each(paths.objIndex ?? {}, (index) =>
      Object.fromEntries(Object.entries(index).filter(([, path]) => stays(path))),
    );
    store.dispatch({ type: "SET_PATHS", payload: { ...paths, objs, objIndex } });
  }

  // Dash's renderer draws it and runs its callbacks. It keeps what the user or a callback has set
  // for as long as the view sends the same component.
  function Stock({ component: text }) {
    const { ExternalWrapper, useDashContext } = window.dash_component_api;
    const component = React.useMemo(() => JSON.parse(text), [text]);
    const identity = `${React.useId()} ${component.type} ${JSON.stringify(component.props.id)}`;
    const context = useDashContext();
    const componentPath = [...context.componentPath, "props", "stock", identity];
    const store = context.useStore();
    React.useEffect(() => () => forgetPatternIds(store, identity), [store, identity]);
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
