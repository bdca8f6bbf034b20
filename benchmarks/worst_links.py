"""Legal links that cost the most that we could make them."""

from urllib.parse import quote

from models.declaration.packing import pack

SUMUDU = "model=sir&operator=abc&alpha=0.9&days=1&method=sumudu&step=0.00016&iterations=200"
ENOUGH = "explore.control=beta&explore.target=peak&explore.ceiling=1"


def _stiff_chain(stages: int) -> str:
    """A model's query: weekly forcing, and stages whose rates span five decades."""
    names = ["S", *(f"I{k}" for k in range(stages))]
    lines = ["[compartments]", "S = { initial = 990 }"]
    lines += [f"{name} = {{ initial = 1, infected = true }}" for name in names[1:]]
    lines += ["[parameters]", "beta = { value = 0.4 }", "[[flows]]", 'from = "S"', 'to = "I0"']
    lines += ['rate = "beta * (1 + 0.9 * sin(2 * pi * t / 7)) * S * I0 / N"', "infection = true"]
    for k, (source, target) in enumerate(zip(names[1:], [*names[2:], "S"], strict=True)):
        rate = f"{0.1 * 10 ** (k % 6):g} * {source}"
        lines += ["[[flows]]", f'from = "{source}"', f'to = "{target}"', f'rate = "{rate}"']
    return "model=custom&def=" + pack("\n".join(lines))


FORCED = f"{_stiff_chain(2)}&alpha=0.9&days=36500"
_LARGE = f"{_stiff_chain(29)}&alpha=0.9&days=36500"
_PINS = "&".join(f"pin={quote(f'{k}~{SUMUDU}&beta=0.00{k}', safe='')}" for k in range(1, 9))

WORST_LINKS = (
    f"{SUMUDU}&{ENOUGH}",
    f"{SUMUDU}&view=compare&{_PINS}",
    f"{_LARGE}&{ENOUGH.replace('=beta', '=p.beta')}",
    f"{_LARGE}&view=learn&learn.section=methods",
    f"{_LARGE}&view=dynamics&dynamics.section=map&dynamics.cells=201",
)
