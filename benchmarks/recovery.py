"""How often the fit's intervals and verdicts are right, on synthetic outbreaks with 5% noise.

Run as `python -m benchmarks.recovery`.
"""

from collections import Counter

from analysis.fitting.examples import SYNTHETIC, synthetic_outbreak
from analysis.fitting.losses import LOG_SQUARES, SQUARES
from analysis.fitting.memory import compare_orders
from analysis.fitting.observations import LEVEL, Target, Window, align
from analysis.fitting.problem import FitProblem
from analysis.fitting.report import fit
from analysis.fitting.suggestions import usual_bounds
from analysis.progress import Progress
from casedata import extract_series, read_table
from models.scenario.link import read_scenario

FITS, TESTS, STARTS = 200, 50, 3


def synthetic_problem(alpha: float, seed: int, loss: str) -> FitProblem:
    scenario = read_scenario(f"{SYNTHETIC}&beta=4e-5&gamma=0.1")
    series = extract_series(read_table(synthetic_outbreak(alpha, seed)))
    free = tuple(usual_bounds(scenario, key) for key in ("beta", "gamma", "alpha"))
    return FitProblem(scenario, align([(Target(LEVEL, "I"), series)], Window("0"), {}), free, loss)


def main() -> None:
    for loss in (LOG_SQUARES, SQUARES):
        fits = (fit(synthetic_problem(0.8, seed, loss), STARTS, Progress()) for seed in range(FITS))
        covered = sum(one.estimates[-1].low < 0.8 < one.estimates[-1].high for one in fits)
        print(f"{loss}: the interval holds α = 0.8 in {covered} of {FITS} outbreaks")
        for alpha in (1, 0.8):
            problems = (synthetic_problem(alpha, seed, loss) for seed in range(TESTS))
            verdicts = Counter(
                compare_orders(p, STARTS, None, Progress()).verdict for p in problems
            )
            print(f"{loss}: verdicts on data made with α = {alpha}: {dict(verdicts)}")


if __name__ == "__main__":
    main()
