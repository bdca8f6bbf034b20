"""The tables of printed against computed values."""

import json

import pytest

from components.page.state import Page
from components.views.learn import claims as section
from models.scenario.link import read_pairs, read_scenario, split_query
from teaching.papers.citations import PAPERS
from teaching.papers.claims import claims_of
from teaching.papers.claims.claim import Verdict, compare
from tests.pages import packed

AGREES, CLOSE, DIFFERS, QUALIFIED = Verdict

FINDINGS = [
    ("joshi", "Endemic state S*, I*", CLOSE, "52.4966, 17.9995"),
    ("joshi", "The cubic (32), (33)", AGREES, "Root 17.9995"),
    ("joshi", "Condition (51)", AGREES, "1.237e-05 < 1.430e-05"),
    ("joshi", "R₁ in Theorem 9", QUALIFIED, "3.211"),
    ("joshi", "Theorem 4", DIFFERS, "3 equilibria, 2 of them stable, at R₀ = 0.762"),
    ("joshi", "Theorem 7", DIFFERS, "fails; stable below α = 0.7109"),
    ("joshi", "Theorem 10", DIFFERS, "0 < 0 at ξ₂ = 0; stable"),
    ("joshi", "Figure 2", DIFFERS, "18, 18.1, 18.47"),
    ("swati", "The start", QUALIFIED, "never exceeds 0"),
    ("swati", "S(50) in Figure 5", CLOSE, "75.4"),
    ("swati", "I(50) in Figure 7", AGREES, "21.3"),
    ("swati", "Peak of I in Figure 3", DIFFERS, "21.19"),
    ("swati", "S(50) in Figure 8", DIFFERS, "41.46"),
    ("swati", "Theorems 4 and 6", DIFFERS, "0.7026"),
    ("swati", "Theorem 5", DIFFERS, "1 stable endemic"),
    ("farman", "The iteration (10)", QUALIFIED, "to day 20, and diverge to day 50"),
    ("raza", "R₀", AGREES, "3.644"),
    ("raza", "Endemic state S*, I*, Q*", AGREES, "9215.76, 16685.5, 7681.75"),
    ("raza", "Proof of Theorem 8.2", DIFFERS, "−0.119 ± 0.0825i"),
    ("raza", "The scheme (28) to (34)", DIFFERS, "4.2 million, against 34.0 million"),
    ("karaoglu", "R₀", AGREES, "170.409"),
    ("karaoglu", "S*, E*, I*, bilinear", CLOSE, "5292.55, 28479.4, 27.1041"),
    ("karaoglu", "S*, E*, I*, Beddington–DeAngelis", CLOSE, "53224.6, 1276.79, 3.2568"),
    ("karaoglu", "S*, saturated treatment", CLOSE, "115.8"),
    ("karaoglu", "Quadratic treatment", QUALIFIED, "T′(0) = 0"),
    ("karaoglu", "Saturated treatment", DIFFERS, "T(I)/I"),
    ("karaoglu", "Theorem 5 in Figures 4 and 5", QUALIFIED, "Stable; failing on some days: ("),
    ("karaoglu", "Adams–Bashforth–Moulton", QUALIFIED, "Step 0.5 fails; Step 0.1 works"),
]


@pytest.mark.parametrize(("paper", "subject", "verdict", "computed"), FINDINGS)
def test_finding(paper, subject, verdict, computed):
    (claim,) = (claim for claim in claims_of(paper) if claim.subject == subject)
    assert computed in claim.computed
    assert claim.verdict is verdict


@pytest.mark.parametrize(
    ("values", "verdict"),
    [([2.504, 7.4], AGREES), ([2.51, 7.0], CLOSE), ([2.5, 7.6], DIFFERS)],
)
def test_the_printed_digits_set_what_agrees(values, verdict):
    assert compare("", "2.50, 7", values, "", {}).verdict is verdict


@pytest.mark.parametrize("paper", PAPERS)
def test_every_row_is_shown_with_a_valid_link(paper):
    text = json.dumps(packed(section.render(Page(read_scenario(""), {"learn.paper": paper}))))
    for claim in claims_of(paper):
        assert json.dumps(claim.computed) in text
        assert claim.links
        for query in claim.links.values():
            assert read_pairs(split_query(query)).problems == ()
            assert json.dumps(query) in text
