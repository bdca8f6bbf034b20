"""The words for a model's time, and for what its compartments count."""

from models.declaration.caches import model_cache
from models.declaration.model import CUSTOM, Model
from models.declaration.populations import first_susceptible, hosts_of

PEOPLE, SHARE = "people", "share of the population"


def at(model: Model, t: float | str) -> str:
    """For a sentence: on day 3, or in year 3."""
    time = t if isinstance(t, str) else f"{t:.6g}"
    return f"{'on' if model.unit == 'days' else 'in'} {model.period} {time}"


@model_cache(64)
def _units(model: Model) -> dict[str, str]:
    if model.unsplit:
        return {name: _units(model.unsplit)[name.partition(".")[0]] for name in model.members}
    first = model.names[first_susceptible(model) or 0]
    hosts = [model.compartments[k] for k in hosts_of(model)]
    starts = [one.initial for one in hosts if isinstance(one.initial, float)]
    usual = PEOPLE
    if model.key == CUSTOM and first[0] not in "SsXEI":
        usual = ""  # such as the target cells T of a virus
    elif len(starts) == len(hosts) and 0 < sum(starts) <= 1.5:
        usual = SHARE
    return {one.name: one.unit or (usual if one in hosts else "") for one in model.compartments}


@model_cache(256)
def counted_in(model: Model, *names: str) -> str:
    """What these compartments all count; by default the watched one. Empty if that is not known.

    Unless the model says, the hosts of a model in S or X are people.
    """
    units = {_units(model)[name] for name in names or [model.watch]}
    return units.pop() if len(units) == 1 else ""


def counts_people(model: Model) -> bool:
    return counted_in(model) in (PEOPLE, SHARE)


def infections_in(model: Model) -> str:
    """What the total of infections counts."""
    flows = zip(model.flows, model.counted("infection"), strict=True)
    return counted_in(model, *(f.target or f.source or "" for f, counts in flows if counts))


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def amount_title(model: Model, name: str) -> str:
    return titled(model.compartment(name).label, counted_in(model, name))


def time_title(model: Model) -> str:
    return f"Time ({model.unit})"


def shared_title(model: Model, *names: str) -> str:
    """For an axis that these compartments share."""
    unit = counted_in(model, *names)
    return unit[0].upper() + unit[1:] if unit else "Amount"


def per_period(model: Model, unit: str) -> str:
    """As in people a day."""
    return f"{unit} a {model.period}" if unit not in ("", SHARE) else f"per {model.period}"
