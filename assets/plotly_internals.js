// All that the page needs of plotly's private names. tests/browser/test_plotly.py checks each.
((fracepi) => {
  fracepi.plotly = {
    // The traces as they are drawn, with packed arrays decoded and defaults filled in.
    drawnTraces: (chart) => chart._fullData,

    // The element that covers the plotting area and takes its clicks.
    plotArea: (chart) => chart.querySelector(".nsewdrag"),

    // The value on "xaxis" or "yaxis", this many pixels from the area's left or top edge.
    valueAt: (chart, axis, pixel) => chart._fullLayout[axis].p2d(pixel),

    // Where an axis lies in the chart, in pixels, and its range: logarithms, or milliseconds of dates.
    axisOf: (chart, name) => {
      const { _offset: offset, _length: length, type, range, r2l } = chart._fullLayout[name];
      return { offset, length, type, low: r2l(range[0]), high: r2l(range[1]) };
    },
  };
})(window.fracepi);
