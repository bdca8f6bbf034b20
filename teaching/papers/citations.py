"""The five source papers. A detail that our copy of a paper does not give is left out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    short: str
    citation: str


PAPERS: dict[str, Paper] = {
    "joshi": Paper(
        "Joshi et al. (2023)",
        "H. Joshi, M. Yavuz, S. Townley and B. K. Jha (2023). Stability analysis of a non-singular "
        "fractional-order covid-19 model with nonlinear incidence and treatment rate. "
        "Physica Scripta 98, 045216.",
    ),
    "swati": Paper(
        "Swati and Nilam (2022)",
        "Swati and Nilam (2022). Fractional order SIR epidemic model with Beddington–De Angelis "
        "incidence and Holling type II treatment rate for COVID-19. "
        "Journal of Applied Mathematics and Computing 68.",
    ),
    "farman": Paper(
        "Farman et al. (2022)",
        "M. Farman, M. Azeem and M. O. Ahmad (2022). Analysis of COVID-19 epidemic model with "
        "sumudu transform. AIMS Press.",
    ),
    "raza": Paper(
        "Raza et al. (2022)",
        "N. Raza, A. Bakar, A. Khan and C. Tunç (2022). Numerical simulations of the "
        "fractional-order SIQ mathematical model of corona virus disease using the nonstandard "
        "finite difference scheme.",
    ),
    "karaoglu": Paper(
        "Karaoğlu",
        "E. Karaoğlu. On the stability analysis of a fractional order epidemic model including "
        "the general forms of nonlinear incidence and treatment function.",
    ),
}
