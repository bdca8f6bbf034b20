"""Random outbreaks on the chart: a few of them, and the bands in which most lie."""

import numpy as np

from analysis.chance.outbreaks import EXAMPLES, SHARES, Outbreaks
from components.widgets.charts import Trace, band, colour_of, line, plain
from models.declaration.model import Model

BANDS = {"9 in 10 outbreaks": (0.05, 0.95, 0.15), "Half of them": (0.25, 0.75, 0.22)}
SINGLES = "Single outbreaks"
FEWEST_SINGLES = 5


def _bands(model: Model, outbreaks: Outbreaks, key: str) -> list[Trace]:
    traces, label = [], plain(model.compartment(key).label)
    for name, (*ends, opacity) in BANDS.items():
        low, high = (outbreaks.quantiles[key][SHARES.index(share)] for share in ends)
        edges = band(outbreaks.times, low, high, name, colour_of(model, key), opacity)
        for edge, share in zip(edges, ends, strict=True):
            words = f"{label}, {share:.0%} quantile"
            traces.append(edge | {"meta": words, "hovertemplate": "%{meta}: %{y}<extra></extra>"})
    return traces


def _singles(model: Model, outbreaks: Outbreaks, key: str, log: bool) -> Trace:
    """As one trace: each trace adds to the time of a redraw."""
    courses = outbreaks.examples[key].T[: max(FEWEST_SINGLES, EXAMPLES // len(outbreaks.examples))]
    x = np.tile(np.append(outbreaks.times, np.nan), len(courses))
    y = np.pad(courses, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    y = np.where(y > 0, y, np.nan) if log else y  # or each 0 would be a stroke down the chart
    words = f"{plain(model.compartment(key).label)}, single outbreaks"
    return line(
        x, y, SINGLES, colour_of(model, key), width=0.8, opacity=0.5, hoverinfo="skip", meta=words
    )


def chance_curves(model: Model, outbreaks: Outbreaks, log: bool) -> list[Trace]:
    """Among several compartments only the watched one has bands, or they would hide one another."""
    keys = list(outbreaks.quantiles)
    if not keys:
        return []
    main = model.watch if model.watch in keys else keys[0]
    singles = (_singles(model, outbreaks, key, log) | {"showlegend": key == main} for key in keys)
    return [*_bands(model, outbreaks, main), *singles]
