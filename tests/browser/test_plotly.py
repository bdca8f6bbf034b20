"""The private names that assets/plotly_internals.js relies on."""

import pytest


def test_the_adapter_reads_the_drawn_traces_and_the_axes(page):
    page.open("operator=caputo&days=200")
    first, left, right = page.run("""
        const chart = document.getElementById('time-course'), {plotly} = fracepi;
        const width = plotly.plotArea(chart).getBoundingClientRect().width;
        const ends = [0, width].map(x => plotly.valueAt(chart, 'xaxis', x));
        return [plotly.drawnTraces(chart)[0].y[0], ...ends]
    """)
    assert (first, left, right) == (94, pytest.approx(0, abs=0.5), pytest.approx(200, abs=0.5))
