"""R0 and the long run as the page and the routes report them: checked, with any doubts."""

from dataclasses import dataclass, replace

from analysis.equilibria.checks import doubt_about_r0, doubt_about_the_long_run
from analysis.equilibria.equilibrium import Equilibria, Fate
from analysis.equilibria.reproduction import Threshold
from analysis.equilibria.slips import slips_in_the_formulas, slips_in_the_marks
from analysis.simulation import Simulation
from models.declaration.model import CUSTOM
from models.scenario.scenario import Scenario


@dataclass(frozen=True)
class Outlook:
    start: Threshold
    equilibria: Equilibria
    r0_doubt: str  # why R0 may not say whether a first case spreads
    slips: tuple[str, ...]  # likely ones in the model

    @property
    def warnings(self) -> list[str]:
        unknown = self.equilibria.note if self.equilibria.fate is Fate.UNKNOWN else ""
        return list(dict.fromkeys(filter(None, (*self.slips, self.r0_doubt, unknown))))


def outlook_of(
    scenario: Scenario, start: Threshold, found: Equilibria, simulation: Simulation | None
) -> Outlook:
    r0_doubt, slips = doubt_about_r0(start, found), list[str]()
    if scenario.model.key == CUSTOM:
        slips = slips_in_the_marks(scenario.model, start)
        if slips and not r0_doubt:
            r0_doubt = "It is not known whether a first case spreads, until the marks are checked."
        # A misprint can cause the other slips, whose remedies would then be wrong.
        slips += scenario.model.remarks or slips_in_the_formulas(scenario.model.whole)
        slips += scenario.assumptions
    if simulation and (doubt := doubt_about_the_long_run(simulation, start, found)):
        found = replace(found, fate=Fate.UNKNOWN, note=doubt)
    return Outlook(start, found, r0_doubt, tuple(slips))
