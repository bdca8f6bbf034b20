"""Each paper's printed values and claims, beside what its equations give."""

from functools import cache

from teaching.papers.claims import farman, joshi, karaoglu, raza, swati
from teaching.papers.claims.claim import Claim

_TABLES = {
    "joshi": joshi.claims,
    "swati": swati.claims,
    "farman": farman.claims,
    "raza": raza.claims,
    "karaoglu": karaoglu.claims,
}


@cache
def claims_of(paper: str) -> tuple[Claim, ...]:
    """Computed when first asked for."""
    return tuple(_TABLES[paper]())
