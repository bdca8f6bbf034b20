"""Equations in the spellings of papers: what they mean, and what is inferred from them."""

# ruff: noqa: E501

import json
import re
from pathlib import Path

import numpy as np
import pytest

from analysis.simulation import simulate
from analysis.study import Study
from models.declaration.as_equations import as_equations
from models.declaration.catalogue import BUILT_IN
from models.declaration.packing import pack
from models.declaration.reader import read_model
from models.errors import InputError
from models.formula.printing import written
from models.scenario.link import read_scenario
from service.results import analysis_of, time_courses
from tests.textbook import CASES, query_of, typed

FOLDER = Path(__file__).parents[1] / "reference" / "equations"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


def error_of(scenario, case):
    wanted = np.array(list(case["states"].values())).T
    found = simulate(scenario).solution.at(np.array(case["t"]))[:, : wanted.shape[1]]
    return (np.abs(found - wanted) / np.abs(wanted).max(axis=0).clip(1e-300)).max()


@pytest.mark.parametrize(
    ("file", "case"), [(file, case) for case in ANSWERS for file in case["files"] or [""]]
)
def test_the_references(file, case):
    definition = f"&def={pack((FOLDER / file).read_text())}" if file else ""
    scenario = read_scenario(case["query"] + definition)
    assert error_of(scenario, case) < 1e-6
    found = analysis_of(scenario)
    assert found["warnings"] == []
    assert case["r0"] is None or found["r0"] == pytest.approx(case["r0"], rel=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_a_textbook_model_reads_back_from_its_equations(name):
    case, original = CASES[name], Study(read_scenario(query_of(name)))
    marked = as_equations(original.scenario.model)
    bare = re.sub(r"(?m)^(infected|infections|deaths):.*", "", marked)
    # These two call shedding and births infections, which no equation can say.
    is_settled = name not in ("codeco_shedding_as_infection", "vertical")
    for text in {marked, bare}:
        scenario = typed(text, case["query"])
        assert error_of(scenario, case) < 1e-6
        assert scenario.model.remarks == ()
        if text == marked or is_settled:
            assert Study(scenario).threshold.r0 == pytest.approx(original.threshold.r0, rel=1e-9)


# The built-in models, typed afresh in the notation of their papers.
PAPERS = {
    "sir": r"""
$$\begin{aligned}
{}_0^{ABC}D_t^\alpha S(t) &= \Lambda - \mu S(t) - \frac{\beta I(t)S(t)}{1 + \xi_1 S(t) + \xi_2 I(t)}, \\
{}_0^{ABC}D_t^\alpha I(t) &= \frac{\beta S(t)I(t)}{\xi_2 I(t) + \xi_1 S(t) + 1} - (\gamma + \eta + \mu) I(t)
  - \frac{\varphi I(t)}{1 + \rho I(t)}, \\
{}_0^{ABC}D_t^\alpha R(t) &= \frac{\varphi I(t)}{1 + \rho I(t)} + \gamma I(t) - \mu R(t),
\end{aligned} \quad (8)$$
with $S(0) = S_0$, $I(0) = I_0$ and $R(0) = R_0$.
S_0 = 94, I_0 = 6, R_0 = 0, alpha = 0.9
Lambda=5 mu=0.05 beta=0.003 xi1=0.003 ξ₂=0.002 eta=0.05 gamma=0.003 phi=0.03 rho=0.002
horizon: 300""",
    "siq": r"""
\[ {}^C D_t^\rho S(t) = \Pi - \mu_1 S - \beta \frac{SI}{N}, \\ {}^C D_t^\rho I(t) = \beta \frac{IS}{N} - (\mu_1 + \mu_2 + \alpha_1 + \delta) I, \\ {}^C D_t^\rho Q(t) = \delta I - (\mu_1 + \mu_2 + \alpha_2) Q, \tag{7} \]
with $\rho \in (0, 1]$, for $t \geq 0$.
\Pi = 1603, \beta = 0.35, \delta = 0.07, \alpha_1 = 0.014, \alpha_2 = 0.14, \rho = 0.9
\mu_1 = 4.62 \times 10^{-5}, \mu_2 = 0.012, (S(0), I(0), Q(0)) = (34000000, 1, 0)
horizon: 500""",
    "seir": r"""
\begin{align}
D_t^\alpha S(t) &= \lambda - \mu S - f(S, I), \\ D_t^\alpha E(t) &= f(S, I) + pT(I) - (r + \mu + \beta)E, \\
D_t^\alpha I(t) &= \beta E - T(I) - (\mu + \theta)I, \\ D_t^\alpha R(t) &= qT(I) + rE - \mu R.
\end{align}
f(S, I) = \frac{wSI}{1 + \alpha_1 S + \alpha_2 I}, \quad T(I) = \frac{r_1 I^2}{1 + r_2 I}
λ = 792.8571; μ = 1/70; β = 0.00368; r = 0.01; p = 0.8; q = 0.2; θ = 0.2; w = 0.1
α₁ = α₂ = 0.01; r₁ = 0.5; r₂ = 0.1; α = 0.9
$S(0) = 50000 > 0, \quad E(0) = 2000 > 0, \quad I(0) = 0 \quad \text{and} \quad R(0) = 0.$
horizon: 1000""",
    "seiqrpd": r"""
\begin{align*}
{}^{ABC}_0D^\gamma_t S &= -\rho S - \beta_1(t)a_1(S(t))b_1(I(t)) - \beta_2a_2(S(t))b_2(E(t)) \\
{}^{ABC}_0D^\gamma_t E &= \beta_2a_2(S)b_2(E) + \beta_1(t)a_1(S)b_1(I) - \varepsilon E \\
{}^{ABC}_0D^\gamma_t I &= \varepsilon E - \delta I \\
{}^{ABC}_0D^\gamma_t Q &= \delta I - (\kappa(t) + \lambda(t))Q(t) \\
{}^{ABC}_0D^\gamma_t R &= \lambda(t)Q \\ {}^{ABC}_0D^\gamma_t P &= \rho S \\ {}^{ABC}_0D^\gamma_t D &= \kappa(t)Q
\end{align*}
where $\kappa(t) = \kappa_1 e^{-\kappa_2 t}$, $\beta_1(t) = \sigma_1 \exp(-\sigma_2 t)$ and $\lambda(t) = \lambda_1[1 - \exp(-\lambda_2 t)]$
a_1(S) = S/N, a_2(x) = x/N, b_1(I) = I, b_2(x) = x
sigma_1 = 1, sigma_2 = 0.02, beta_2 = 0.1, rho = 0.03, epsilon = 0.2, delta = 0.15, gamma = 0.9
lambda_1 = 0.08, lambda_2 = 0.05, kappa_1 = 0.02, kappa_2 = 0.03
S(0) = 1e6, E(0) = 200, I(0) = 100, Q(0) = 20, R(0) = P(0) = D(0) = 0
horizon: 150""",
}


@pytest.mark.parametrize("key", PAPERS)
def test_a_pasted_paper_gives_the_built_in_model(key):
    built_in = read_scenario(f"model={key}")
    for scenario in (typed(PAPERS[key]), typed(as_equations(BUILT_IN[key]))):
        assert error_of(scenario, time_courses(built_in)) < 1e-6
        found, wanted = analysis_of(scenario), analysis_of(built_in)
        assert found["r0"] == pytest.approx(wanted["r0"], rel=1e-9)
        assert found["warnings"] == []
        for one, other in zip(found["equilibria"], wanted["equilibria"], strict=True):
            assert one["state"] == pytest.approx(other["state"], rel=1e-7)
            assert one["stable"] == other["stable"]


@pytest.mark.parametrize(
    ("side", "name", "operator", "order"),
    [
        *(
            (side, "S", "caputo", 1)
            for side in (
                "dS/dt", "dS(t)/dt", "d/dt S", "S'", "S′(t)", "Ṡ", r"\dot{S}(t)", r"\dot S",
                r"\frac{dS}{dt}", r"\dfrac{\mathrm{d}S(t)}{\mathrm{d}t}", r"\frac{d}{dt}S(t)",
                r"S^{\prime}(t)", r"\frac{\partial S}{\partial t}", r"\frac{{dS}}{{dt}}", "D_t S",
                r"\frac{d\,S}{d\,t}", "𝑑𝑆/𝑑𝑡", "dSdt", "(1a) dS/dt", r"\frac{{\rm d}S}{{\rm d}t}",
            )
        ),
        *(
            (side, "S", "caputo", 0.7)
            for side in (
                "D^alpha S", "D^αS", "Dᵅ S(t)", "D^alpha(S)", "D^(alpha) S", "D^0.7 S", "𝒟S", "D S",
                r"D^{\alpha}_{t} S(t)", r"{}^{C}_{0}D^{\alpha}_{t}S(t)", r"^{c}D_{0+}^{\alpha}S",
                r"_{0}^{C}\mathcal{D}_{t}^{\alpha}\left[S(t)\right]", r"D_*^\alpha S", "D^alpha_t S",
                r"\frac{d^\alpha S}{dt^\alpha}", r"\frac{d^{\alpha}}{dt^{\alpha}}S(t)", "D_t^αS",
                "d^αS/dt^α", r"\prescript{C}{0}{D}_t^\alpha S", r"{}^{\mathrm{C}}\!D^{\alpha}S",
                r"{}_{t_0}^{C}D_{t}^{\alpha }S\left( t \right)", r"{D^\alpha }S(t)", "CD^alpha S",
                r"^C{D}_{0,t}^{\alpha}(S(t))", r"\mathbb{D}^\alpha \mathcal{S}(t)", "D^{0.7}S",
            )
        ),
        (r"{}^ABC_0 D_t^\alpha S(t)", "S", "abc", 0.7),
        (r"{}^{\text{ABC}}_{\ \ 0}D^\alpha_t S_h", "S_h", "abc", 0.7),
        (r"^{CF}D^\alpha S_{1}(t)", "S_1", "cf", 0.7),
        (r"\dot{S}_h", "S_h", "caputo", 1),
        (r"\dot{S_h}", "S_h", "caputo", 1),
        ("S'_h(t)", "S_h", "caputo", 1),
        (r"\frac{dS_{H}}{dt}", "S_H", "caputo", 1),
        ("dD/dt", "D", "caputo", 1),
        ("D^alpha D", "D", "caputo", 0.7),
        ("D^q x", "x", "caputo", 0.6),
        ("dprey/dt", "prey", "caputo", 1),
    ],
)  # fmt: skip
def test_derivatives(side, name, operator, order):
    model = read_model(f"{side} = 2\nalpha = 0.7, q = 0.6")
    assert (model.names, model.operator, model.alpha) == ((name,), operator, order)


S, I, b, m = 3.0, 2.0, 0.7, 0.2


@pytest.mark.parametrize(
    ("side", "value"),
    [
        ("bSI", b * S * I), ("βSI", b * S * I), ("betaSI", b * S * I), ("2bS", 2 * b * S),
        ("m(9 − S)", m * 6), ("b S I/N", b * S * I / 5), ("b/N S I", b / 5 * S * I),
        ("I²", 4), ("10⁻¹ S", 0.3), ("2·S×I", 12), ("S^2I", 18), ("I^mS", I**m * S),
        (r"I^2(t)", 4), (r"I^{m}(t)S(t)", I**m * S), ("(S + I)(t)", 5), ("S(t)(1 - I/9)", S * 7 / 9),
        (r"\frac12 S", 1.5), (r"\frac\beta N S", b * 0.6), (r"\frac{b}{m}(S + I)", b / m * 5),
        (r"\frac{\frac{S}{I}}{b}", S / I / b), (r"\frac{S}{I}^2", 2.25), (r"\sqrt{S}I", S**0.5 * I),
        (r"e^{-m b}S", np.exp(-m * b) * S), (r"\mathrm{e}^{-mS}", np.exp(-m * S)),
        (r"\exp\{-m\}", np.exp(-m)), (r"\exp\left[m\right]", np.exp(m)), ("S exp(m)", S * np.exp(m)),
        (r"\min\{S, I\}", 2), (r"\bigl[S + I\bigr]b", 5 * b), (r"\left|I - S\right|", 1),
        (r"\mu_hS", 0.1 * S), (r"\mu^{m}_{h}S", 0.1**m * S), (r"\mu_h^mS", 0.1**m * S),
        ("μₕS", 0.1 * S), ("muh*S", 0.1 * S), (r"{\mu _h}{S}", 0.1 * S), (r"\mu_{\rm h}", 0.1),
        (r"\cos(2\pi(t + 1))", 1), ("2*pi", 2 * np.pi), ("if(S > 1, b, m)", b), ("S(0)/N(0)", 0.6),
        ("b S\n  + m I", b * S + m * I), (r"b S \\ & \quad + m I \nonumber", b * S + m * I),
        (r"b S \times \\ & I", b * S * I), ("(b +\n m) S", 2.7), (r"b\,S \label{eq:1}", b * S),
        ("b S,   (2.1)", b * S), (r"b S % the rest", b * S), (r"1{,}000 m", 200), ("5%*S", 0.15),
        (r"\hat{b} + \beta^*", 4 + 5), ("g(S, 2) + g(I, m)", 3 / 3 + 2 / 1.2), ("-(-S)", 3),
        (r"(1 + \cos 2\pi t)S + \cos bt I", 8), (r"S^{}I", 6), ("0.2I-0.1S", 0.1), ("b(t) S", b * S), ("m(t + 2)", 0.4), ("S(I - 1)", 3),
    ],
)  # fmt: skip
def test_right_sides(side, value):
    scenario = typed(
        f"Z' = {side}\nS' = 0\nI' = 0\nN = S + I\nb = beta = 0.7; m = 0.2; mu_h = 0.1\n"
        "b_hat = 4, beta_star = 5, g(x, y) = x/(1 + y)\nS(0) = 3, I(0) = 2, Z(0) = 1\nhorizon: 1"
    )
    assert scenario.missing == []
    first = simulate(scenario).rates_at(np.zeros(1))[0]
    assert (scenario.model.stoichiometry @ first)[0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("side", "missing"),
    [
        ("βSI/N - γI", "beta gamma"), ("aSI - births", "a births"), (r"r\mu k_1SI", "r mu k_1"),
        ("gammaI + kappa_2*S", "gamma kappa_2"), (r"\pi - \mu S", "pi mu"), ("u(t)*S", "u"),
        (r"\beta' S + \rho + \varrho", "beta_prime rho varrho"), ("pi - 2*pi*S", "pi"),
        ("βhSh\nSh' = μhSh", "betah muh"), ("mu_hS + Nh", "mu_h Nh"), (r"\beta_{hv}S(t-\tau)", "beta_hv tau"),
    ],
)  # fmt: skip
def test_a_name_without_a_value_is_asked_for(side, missing):
    scenario = typed(f"S' = {side}\nI' = 0\nS(0) = I(0) = 1")
    assert sorted(scenario.missing) == sorted(missing.split())
    with pytest.raises(InputError, match=f"no value for.*{missing.split()[0]}"):
        time_courses(scenario)
    given = "&".join(f"p.{name}=0.1" for name in scenario.missing)
    assert typed(scenario.model.source, given).missing == []


def test_a_start_or_an_order_that_is_not_given_is_named():
    text = "D^q S = -S\nD^q R = S"
    with pytest.raises(InputError, match=r"no start values.*S\(0\) = "):
        time_courses(typed(text))
    assert time_courses(typed(text, "init.S=5"))["notes"] == [
        "No value is given, so q = 1, R(0) = 0 is taken."
    ]
    assert time_courses(typed(text, "init.S=5&init.R=0&alpha=1"))["notes"] == []


def sketch(model):
    """The infected, then each flow between compartments or of infections, which has =>."""
    arrows = (
        f"{f.source or ''}{'=>' if f.infection else '->'}{f.target}"
        for f in model.flows
        if f.infection or (f.source and f.target)
    )
    return " ".join(model.names[k] for k in model.infected), set(arrows)


# From memory of the literature; each R0 is the published closed form.
LITERATURE = {
    "sums of rates with names": (
        """S' = Λ − λS − μS; E' = λS − k₁E; I' = ρσE − k₂I; A' = (1 − ρ)σE − k₂A
        R' = γ(I + A) − μR; λ = β(I + ηA)/N; k₁ = σ + μ; k₂ = γ + μ
        Λ = 10, μ = 0.01, σ = 0.2, ρ = 0.6, γ = 0.1, β = 0.4, η = 0.5; S(0) = 990, I(0) = 1""",
        "E I A", "S=>E E->I E->A I->R A->R", 0.4 * 0.2 * (0.6 + 0.5 * 0.4) / 0.21 / 0.11,
    ),
    "a force of infection, written out once": (
        """S' = -lambda*S; I' = I*S*b/N - g*I; R' = g*I; lambda = b*I/N
        b = 0.3, g = 0.1, S(0) = 99, I(0) = 1""",
        "I", "S=>I I->R", 3,
    ),
    "rates per head": (
        "x' = x(-by); y' = y(bx - g); b = 0.003, g = 0.1, x(0) = 99, y(0) = 1", "y", "x=>y", 3,
    ),
    "leaky vaccine with controls": (
        """S' = (1 - p)Λ - (1 - u)βSI - μS; V' = pΛ - (1 - u)(1 - ε)βVI - μV
        I' = (1 - u)βI(S + (1 - ε)V) - (γ + μ)I
        p = 0.4, Λ = 10, u = 0.2, β = 0.001, μ = 0.01, ε = 0.9, γ = 0.1, S(0) = 500, I(0) = 1""",
        "I", "S=>I V=>I", 0.8 * 0.001 * (600 + 40) / 0.11,
    ),
    "relapse": (
        """S' = m - bSI - mS; I' = bSI + wR - (g + m)I; R' = gI - (w + m)R
        m = 0.01, b = 0.3, w = 0.02, g = 0.2, S(0) = 0.9, I(0) = 0.1""",
        "I R", "S=>I I->R R->I", 0.3 / (0.21 - 0.2 * 0.02 / 0.03),
    ),
    "immune response and absorbed virus": (
        """x' = s - dx - bxv; y' = bxv - ay - pyz; v' = nay - uv - bxv; z' = cyz - hz
        s = 10, d = 0.01, b = 2e-4, a = 0.5, p = 1, n = 100, u = 3, c = 0.1, h = 0.2
        x(0) = 1000, y(0) = 0, v(0) = 1, z(0) = 1""",
        "y v", "x=>y", 100 * 0.2 / 3.2,
    ),
    "a count of cases": (
        """C' = bSI/K; S' = -bSI/K; I' = bSI/K - gI; b = 0.3, g = 0.1, K = 100
        S(0) = 99, I(0) = 1, C(0) = 0""",
        "I", "S=>I", 3,
    ),
    "a reservoir that grows": (
        """S' = A - (bI + cB/(K + B))S - mS; I' = (bI + cB/(K + B))S - gI
        B' = rB(1 - B/K) + xI - dB
        A = 1, m = 0.01, b = 0.001, c = 0.1, K = 1000, g = 0.2, r = 0.1, x = 5, d = 0.3
        S(0) = 99, I(0) = 1""",
        "I B", "S=>I", 0.1 / 0.2 + 0.1 * 100 * 5 / (1000 * 0.2 * 0.2),
    ),
    "susceptibles by subtraction": (
        """E' = bSI - sE; I' = sE - gI; R' = gI - wR; S = 1 - E - I - R
        b = 0.4, s = 0.2, g = 0.1, w = 0.01, I(0) = 0.01""",
        "E I", "=>E E->I I->R", 4,
    ),
    "a latent lag": (
        r"""S' &= \Lambda - \beta SI - \mu S \\
        E' &= \beta SI - \beta e^{-\mu\tau}S(t-\tau)I(t-\tau) - \mu E \\
        I' &= \beta e^{-\mu\tau}S(t-\tau)I(t-\tau) - (\gamma + \mu)I
        Λ = 10, β = 0.0003, μ = 0.01, τ = 5, γ = 0.1, S(0) = 990, E(0) = 20, I(0) = 10""",
        "I", "S->E E=>I", 0.3 * np.exp(-0.05) / 0.11,
    ),
    "a lagged incidence function": (
        """S' = A - f(S, I) - mS; I' = exp(-m*tau)*f(S(t - tau), I(t - tau)) - gI
        f(S, I) = bSI/(1 + I); A = 1, m = 0.01, b = 0.004, g = 0.1, tau = 2, S(0) = 99, I(0) = 1""",
        "I", "=>I", 4 * np.exp(-0.02),
    ),
    "media that lower contact": (
        """S' = A - (b - cI/(k + I))SI - mS; I' = (b - cI/(k + I))SI - gI
        A = 1, m = 0.01, b = 0.004, c = 0.001, k = 5, g = 0.1, S(0) = 99, I(0) = 1""",
        "I", "S=>I", 4,
    ),
    "a predator of both": (
        """S' = rS(1 - (S + I)/K) - bSI - aSP; I' = bSI - cIP - gI; P' = eaSP + ecIP - dP
        r = 1, K = 100, b = 0.01, a = 0.001, c = 0.02, g = 0.25, e = 0.5, d = 0.3
        S(0) = 50, I(0) = 1, P(0) = 1""",
        "I", "S=>I S->P I->P", 4,
    ),
    "larvae and a spillover": (
        """S' = m - bSY - mS - qS; I' = bSY + qS - gI; L' = f(1 - L/K)(X + Y) - hL
        X' = hL - cXI - dX; Y' = cXI - dY
        m = 0.01, b = 0.2, g = 0.1, f = 2, K = 1, h = 0.1, c = 0.3, d = 0.1, q = 0
        S(0) = 1, L(0) = X(0) = 0.5, Y(0) = 0.01""",
        "I Y", "S=>I S->I X=>Y L->X", (0.2 * 0.3 * 0.95 / 0.01) ** 0.5,
    ),
    "a factor that mends the units": (
        r"""\frac{1}{\sigma^{1-q}} D^q S = -\alpha SI \\ \frac{1}{\sigma^{1-q}} D^q I = \alpha SI - gI
        q = 0.8, σ = 2, α = 0.003, g = 0.1, S(0) = 99, I(0) = 1""",
        "I", "S=>I", 3,
    ),
    "a chance of infection": (
        """S' = -S(1 - exp(-b(I + A))); I' = pS(1 - exp(-b(I + A))) - gI
        A' = (1 - p)S(1 - exp(-b(I + A))) - gA; b = 0.003, g = 0.1, p = 0.3, S(0) = 99, I(0) = 1""",
        "I A", "S=>I S=>A", 3,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", LITERATURE)
def test_what_is_inferred(name):
    text, infected, arrows, r0 = LITERATURE[name]
    scenario = typed(text)
    assert sketch(scenario.model) == (infected, set(arrows.split()))
    assert Study(scenario).threshold.r0 == pytest.approx(r0, rel=1e-8)
    assert [w for w in Study(scenario).outlook.slips if "is taken" not in w] == []


SIR = """S' = A - b*S*I/N - m*S
I' = b*S*I/N - g*I - m*I
R' = g*I - m*R
A = 1, b = 0.3, g = 0.1, m = 0.01
S(0) = 99, I(0) = 1, R(0) = 0
"""


def test_the_inference_can_be_corrected():
    model = read_model(SIR + "infected: I, R\ninfections: none\ndeaths: m*I\nwatch: R")
    assert (*sketch(model), model.watch) == ("I R", {"S->I", "I->R"}, "R")
    assert [written(flow.formula) for flow in model.flows if flow.death] == ["m*I"]


@pytest.mark.parametrize(
    ("right", "wrong", "remark"),
    [
        ("I' = b*S*I/N", "I' = b*S*I", r"b\*S\*I/N leaves S \(line 1\), but b\*S\*I enters I"),
        ("I' = b*S*I/N", "I' = c*S*I/N", r"leaves S \(line 1\), but c\*S\*I/N enters I"),
        ("I' = b*S*I/N", "I' = b*S*R/N", "Should they be the same"),
        ("I' = b*S*I/N", "I' = 2*b*S*I/N", "Should they be the same"),
        ("R' = g*I", "R' = g2*I", r"g\*I leaves I \(line 2\), but g2\*I enters R"),
        ("R' = g*I", "R' = g*S", r"g\*I leaves I \(line 2\), but g\*S enters R"),
        ("- g*I - m*I", "- m*I", "enters R .* but leaves no compartment"),
        ("- g*I", "+ g*I", "enters both I .* and R"),
        ("I' = b", "I' = -b", "leaves both S .* and I"),
        (" - m*R", "", "almost balances.* leaves R"),
        (" - m*I", "", "almost balances.* leaves I"),
        (" - m*R", " - m*I", r"m\*I leaves R .* does not depend on R"),
        ("R' = g*I - m*R", "R' = 0.6*g*I - m*R\nQ' = 0.3*g*I - m*Q", "add up to 0.9"),
        ("R' = g*I - m*R", "R' = 0.6*g*I - m*R\nQ' = 0.5*g*I - m*Q", "add up to 1.1"),
        ("A = 1", "births = 1, A = birth", "birth has no value, and births .* is not used"),
    ],
)
def test_misprints_are_pointed_out(right, wrong, remark):
    assert read_model(SIR).remarks == ()
    assert re.search(remark, " ".join(read_model(SIR.replace(right, wrong)).remarks))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("S' = b*S * ▸* I", "found"), ("S' = (b + S▸\nb = 1", "closing bracket"), ("S' = a\na ▸=\nb = 1", "both sides"), ("S' = b▸) S", "closes nothing"),
        ("S' = ▸abc\na = b = c = ab = bc = 1", r"could be a\*bc or ab\*c"), ("S' = b/2▸S", "above or below"),
        ("S' = -▸f(S, S)", r"add a line f\(S, S\) ="), (r"S' = ▸\int_0^t S", "integrals"),
        (r"S' = ▸\foo S", r"\\foo is not a command"), ("S' = ▸S(t + 1)", "earlier"),
        ("S' = ▸S(t - S)", "parameters alone"), ("S' = 1\n▸S = 3", r"write S\(0\)"),
        ("S' = 1\n▸X(0) = 3", "no equation"), ("S' = a\n▸a = b\nb = a", "a uses b, which uses a"),
        ("S' = a\na = 0▸,5", "decimal point"), ("S' = a\na = 10 ▸000", "side by side"),
        ("S' = 1\n▸The model is this", "has no ="), ("S' = 1\n▸horizn: 3", "perhaps horizon"),
        ("S' = 1\nunit: ▸hours", "days, weeks"), ("S' = 1\ninfected: ▸I", "not a compartment"),
        ("S' = a\na = ▸0.1 per year", "nothing is converted"), ("▸D^1.5 S = 1", "0.1 to 1"),
        ("D^q S = 1\n▸q = 2", "0.1 to 1"), (r"{}▸^{RL}D^q S = 1", "operator RL"),
        ("^CD^q S = 1\n▸^{CF}D^q I = 1", "one operator"), ("▸S'' = 1", "cannot stand before"),
        ("S' = 1\nS(0) = ▸-1", "from 0"), ("S' = 1\n▸a = 1/0", "no finite"), ("S' = ▸erf(2S)", "known function"),
        ("S' = ▸e^(-t)\ne = 2", "write exp"), ("S' = 1\ndeaths: ▸k*S", "no flow"), ("S' ▸=", "both sides"),
        ("S' = b\nb ▸= \\begin{cases} 1 \\\\ 2 \\end{cases}", r"if\("), ("S' = S ▸@ 2", "cannot be used"),
        ("S' = p\np = 5▸% of them", "percentage or a comment"),
    ],
)  # fmt: skip
def test_a_mistake_is_placed_and_explained(text, hint):
    with pytest.raises(InputError, match=hint) as refusal:
        read_model(text.replace("▸", ""))
    assert refusal.value.position == text.index("▸") + 1
    assert refusal.value.message.startswith(f"Line {text.partition('▸')[0].count(chr(10)) + 1}: ")


def test_values_ranges_labels_and_settings():
    model = read_model(
        "name: 100% #1\nD^rho S = -beta^rho*S - alpha*S\nR' = alpha*S\nD^{nu} X = 0\n"
        "beta = 4 × 10^-5 day^{-1} in [1e-6, 1] log  # Contact\nalpha = 5%, rho = 0.8, nu = 0.5\n"
        "S(0) = N0 - R(0)  # Healthy\nR(0) = 2, X(0) = 0, N0 = 10\nhorizon: 30 days"
    )
    beta, scenario = model.parameter("beta"), typed(model.source, "p.N0=20")
    assert (beta.value, beta.low, beta.high, beta.log, beta.label) == (
        4e-5,
        1e-6,
        1,
        True,
        "Contact",
    )
    assert (model.name, model.days, model.compartments[0].label) == ("100% #1", 30, "Healthy")
    assert (scenario.get("p.alpha"), scenario.orders, scenario.start) == (
        0.05,
        (0.8, 1, 0.5),
        (18, 2, 0),
    )
    assert typed(as_equations(model)).orders == (0.8, 1, 0.5)
