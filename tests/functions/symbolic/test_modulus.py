from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import wcadmm_lite as wc

x, y, z = sp.symbols("x y z")
R = sp.Rational
by_proof_and_by_search = pytest.mark.parametrize("time_limit", [20, 0])
pytestmark = pytest.mark.filterwarnings("error:the estimate")


def modulus(expr, **options):
    variables = [x, y, z] if expr.has(z) else [x, y] if expr.has(y) else [x]
    return wc.weak_convexity_modulus(expr, variables, **options)


def least_eigenvalue(expr, point):
    variables = [x, y, z][: len(point)]
    hessian = sp.hessian(expr, variables).subs(dict(zip(variables, point, strict=True)))
    return np.linalg.eigvalsh(np.array(hessian, dtype=float))[0]


@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (x**6 / 6 + x * y - 1.05 * x**4, R(3969, 1000) + sp.sqrt(16752961) / 1000),
        (x**6 / 3 + x * y - 2.1 * x**4 - 4 * y**2, R(5969, 500) + sp.sqrt(4126961) / 500),
        (x**4 + y**4 - 4 * x * y, 4),
        ((x**2 + y**2 - 1) ** 2, 4),
        (x * y, 1),
        (sp.log(1 + x**2), R(1, 4)),
        (sp.cos(3 * x) + x**2, 7),
        (sp.exp(-((x - 500) ** 2)), 2),
        (sp.sin(x) + sp.cos(2 * y), 4),
    ],
    ids=str,
)
def test_exact_value_is_attained_at_the_witness(expr, sigma):
    found = modulus(expr)
    assert found.exact
    assert sp.simplify(found.sigma - sigma) == 0
    assert least_eigenvalue(expr, found.witness) == pytest.approx(-float(sigma))


@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (x**4 + y**2, 0),
        (sp.log(sp.exp(x) + sp.exp(y)), 0),
        (abs(x), 0),
        (sp.Max(x, 0) - x**2, 2),
        (abs(x**2 - 1), 2),
        (sp.log(1 + abs(x)), 1),
        (2 * abs(x) / (1 + abs(x)), 4),
        (sp.Piecewise((abs(x) - x**2 / 6, abs(x) <= 3), (1.5, True)), R(1, 3)),
        (sp.log(sp.sqrt(x**2 + 0.01) + abs(x)), 200 / (3 * sp.sqrt(3))),
        (abs(x) + abs(y) - y**2, 2),
    ],
    ids=str,
)
def test_convex_functions_and_convex_kinks(expr, sigma):
    found = modulus(expr, time_limit=60)
    assert found.exact
    assert sp.simplify(found.sigma - sigma) == 0


@pytest.mark.parametrize(
    "expr",
    [x**3, -(x**4), x**2 * y**2, 100 * (y - x**2) ** 2, x**4 + y**4 + z**4 - 4.5 * x * y * z],
    ids=str,
)
def test_unbounded_curvature_has_a_witness(expr):
    found = modulus(expr)
    assert (found.sigma, found.exact) == (sp.oo, True)
    assert least_eigenvalue(expr, found.witness) < -1e5


@pytest.mark.parametrize(
    ("expr", "place"),
    [(-abs(x - 2), 2), (sp.Min(abs(x), 1), 1), (sp.sqrt(abs(x)), 0), (sp.sign(x - 1), 1)],
    ids=str,
)
def test_a_concave_kink_cusp_or_jump_rules_it_out(expr, place):
    found = modulus(expr)
    assert (found.sigma, found.exact, abs(found.witness[0])) == (sp.oo, True, place)


@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (sp.cos(x) * sp.cos(y), 1),
        (abs(sp.sin(x)), 1),
        (-abs(sp.sin(x)), np.inf),
        (sp.sin(x * y), np.inf),
        (-sp.sqrt(x**2 + y**2), np.inf),
    ],
    ids=str,
)
def test_estimates_say_that_they_are(expr, sigma):
    found = modulus(expr)
    assert not found.exact
    assert "estimated" in repr(found)
    assert float(found.sigma) == pytest.approx(sigma, rel=1e-4)


def scad(lam, a):
    middle = (2 * a * lam * abs(x) - x**2 - lam**2) / (2 * (a - 1))
    top = lam**2 * (a + 1) / 2
    return sp.Piecewise((lam * abs(x), abs(x) <= lam), (middle, abs(x) <= a * lam), (top, True))


def mcp(lam, gamma):
    inner = lam * abs(x) - x**2 / (2 * gamma)
    return sp.Piecewise((inner, abs(x) <= gamma * lam), (gamma * lam**2 / 2, True))


def huber(delta):
    return sp.Piecewise((x**2 / 2, abs(x) <= delta), (delta * (abs(x) - delta / 2), True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (mcp(1.0, 3.0), 1 / 3),
        (mcp(0.007, 2.3), 1 / 2.3),
        (scad(1, 3.7), 1 / 2.7),
        (scad(130.1, 3.7), 1 / 2.7),
        (huber(1.345), 0),
        (huber(np.pi), 0),
        (sp.expand((0.1 * x + 0.7 * y) ** 4), 0),
        (mcp(1.0, 3.0) + 1e-6 * sp.Heaviside(x - 3), np.inf),
        (sp.Max(1, sp.sinh(x)), 0),
        (sp.Max(sp.erf(x), 1 / 2), 0.96788),
        (sp.Min(sp.erf(x), 1 / 2), np.inf),
        (sp.Piecewise((0, sp.Contains(x, sp.Interval(-1, 1))), (1, True)), np.inf),
        (sp.Piecewise((0, sp.Contains(x, sp.Interval(0, sp.oo))), (-(x**2), True)), 2),
        (sp.sinc(x), 1 / 3),
        (sp.Piecewise((sp.sin(x) / x, sp.Ne(x, 0)), (1, True)), 1 / 3),
        (sp.Max(x**4, x + 1), 0),
        (-sp.sqrt(1 + sp.sin(x)), np.inf),
        (sp.Mod(x, 1), np.inf),
        (sp.floor(x), np.inf),
        (sp.arg(x), np.inf),
        (sp.KroneckerDelta(x, 0), np.inf),
        (-sp.SingularityFunction(x, 1, 1), np.inf),
        (sp.log(1 + sp.exp(x)) / (2 + sp.sin(x)), np.inf),
        (sp.sqrt(x**2 + y**2), 0),
        (sp.log(1 + x**2 + x * y + y**2), 3 / 8),
        (-(x**2) * sp.log(1 + x**2), np.inf),
        (-sp.exp(x**2), np.inf),
        (-sp.exp(x + y), np.inf),
        (sp.exp(x) * sp.log(1 + sp.exp(-x)), 0.0780677),
    ],
    ids=str,
)
def test_rounding_hidden_kinks_and_cancellation_do_not_mislead(expr, sigma):
    assert float(modulus(expr).sigma) == pytest.approx(sigma, rel=1e-4)


@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (sp.cos(x) / (2 + sp.sin(x)), 1.28179),
        (sp.sin(x) + sp.cos(x), 2**0.5),
        (x**2 - 10 * sp.cos(2 * sp.pi * x), 40 * np.pi**2 - 2),
        (sp.tanh(x), 4 / 27**0.5),
        (-sp.log(1 + sp.exp(2 * x - 1)), 1),
        (x**2 - sp.exp(x), np.inf),
        (sp.sqrt(2) * x**4 - x**3, 0.75 / 2**0.5),
        (abs(x**2 - 2), 2),
        (abs(x) ** 1.5, 0),
        (-x * sp.sqrt(1 + x**2), 2),  # approached at infinity
        (sp.Piecewise((sp.cos(x), x > 0), (1, True)), 1),
        (scad(1, R(37, 10)), 1 / 2.7),
        (0.01 * sp.log(1 + abs(x) / 0.2), 0.25),
        (-abs(x) / 3.0, np.inf),
        (x**2 - abs(x) / 10**30, np.inf),
        (sp.Piecewise((1, sp.Eq(x, 0)), (x**2, True)), np.inf),
    ],
    ids=str,
)
def test_what_real_algebra_proves(expr, sigma):
    found = modulus(expr)
    assert (found.exact, float(found.sigma)) == (True, pytest.approx(sigma, rel=1e-5))


@pytest.mark.slow
@by_proof_and_by_search
@pytest.mark.parametrize("lam", [1e-12, 1e-6, 1e-5, 1.3e12])
def test_the_weight_of_a_penalty_may_be_tiny_or_huge(lam, time_limit):
    cut_short = sp.Piecewise(
        (mcp(lam, 3.7), x < 3.6 * lam), (mcp(lam, 3.7).subs(x, 3.6 * lam), True)
    )
    for expr, sigma in [
        (mcp(lam, 3.7), 1 / 3.7),
        (scad(lam, 3.7), 1 / 2.7),
        (huber(lam / 3), 0),
        (sp.log(1 + abs(x) / lam), lam**-2),
        (cut_short, np.inf),  # its slope falls from λ/37 to 0
    ]:
        found = modulus(expr, time_limit=time_limit)
        assert float(found.sigma) == pytest.approx(sigma, rel=1e-6, abs=0), expr


@by_proof_and_by_search
@pytest.mark.parametrize(
    ("expr", "sigma"),
    [
        (mcp(1e-6, 3.7).subs(x, x - 5), 1 / 3.7),
        (mcp(1e-6, 3.7) + sp.cos(x), 1 + 1 / 3.7),
        (mcp(1, 3.7e-7), 1 / 3.7e-7),
        (scad(np.float32(1e-4), np.float32(3.7)), 1 / 2.7),
        (1 - abs(x) + 1e-9 * x**2, np.inf),
        (1e-9 * x**2 - sp.sqrt(1 - sp.cos(x)), np.inf),
        (sp.cos(x / 1e8) * sp.cos(y / 1e8), 1e-16),
    ],
    ids=str,
)
def test_other_scales_and_single_precision(expr, sigma, time_limit):
    found = modulus(expr, time_limit=time_limit)
    assert float(found.sigma) == pytest.approx(sigma, rel=1e-5, abs=0)


def test_pieces_that_join_only_to_rounding_give_an_estimate():
    assert repr(modulus(mcp(1e-6, 3.7))).startswith("σ ≈ 0.27027 (estimated")
    assert modulus(mcp(R(1, 10**6), R(37, 10))).exact
    jump = modulus(mcp(1e-12, 3.7) + 1e-33 * sp.Heaviside(x - 1e-12))  # a billionth of the value
    assert repr(jump) == "σ = oo (proved; no modulus, see x = [1e-12])"


@pytest.mark.parametrize(
    "expr",
    [
        x**4 + y**4 + z**4 - 4.5 * x * y * z,
        sp.cosh(x) + sp.cosh(y) + sp.cosh(z) - x * y * z,
        (x + y) ** 4 + (x - y) ** 4 + z**4 - 4.5 * (x + y) * (x - y) * z,
        -((1 + x**2) ** 1.01),
        -((1 + x**2 + y**2) ** 1.0001),
        -(x**2) * sp.log(sp.log(3 + x**2)),
        x**2 - 1e-20 * (1 + x**2) ** 1.5,
        -(abs(x - R(1, 3)) ** 1.99),
        x * sp.sin(x),
    ],
    ids=str,
)
def test_the_search_follows_slow_growth_and_narrow_valleys(expr):
    assert modulus(expr, time_limit=0).sigma is sp.oo


@pytest.mark.parametrize(
    ("expr", "sigma"),
    [((1 + x**2) ** 0.99 - x**2, 2), ((1 + x**2) ** 0.005 * sp.sin(x), np.inf)],
    ids=str,
)
def test_growth_that_the_search_cannot_settle_is_reported(expr, sigma):
    with pytest.warns(UserWarning, match="still grew at the edge of its search"):
        assert 1 < modulus(expr, time_limit=0).sigma < sigma


def test_moduli_that_floats_cannot_tell_apart():
    larger = 2 + R(2, 10**40)
    for expr in (-(x**2) - larger * y**2 / 2, -(y**2) - larger * x**2 / 2):
        assert modulus(expr).sigma == larger


@pytest.mark.parametrize(
    "expr",
    [
        1 / (x - y) ** 2,
        -sp.log(10 - x - y),
        1 / ((x - R(1, 3)) ** 2 + (y - sp.pi) ** 2),
        -sp.log((x - sp.E) ** 2),
        1 / (x - 10**5) ** 2,
        sp.sqrt(x**2 - R(1, 10**6)),
        sp.tan(x) ** 2,
        1 / (1 + sp.sin(x)),
        sp.asin(x / 100),
        sp.acot(x),  # which is atan(1/x)
        sp.gamma(x),
        sp.LambertW(x),
        x * sp.log(x),
        sp.Piecewise((x**2, x < 7)),
        -abs(x) + 1 / (y - 2),
    ],
    ids=str,
)
def test_poles_and_restricted_domains_are_refused(expr):
    with pytest.raises(ValueError, match="finite at every point"):
        modulus(expr)


def test_an_underflow_is_not_a_pole():
    # The curvature tends to −2 on the left, and floats follow it only as far as x = −6.
    with pytest.warns(UserWarning, match="still grew"):
        assert 1.9 < modulus(sp.log(1 + sp.erf(x))).sigma <= 2


def test_an_assumption_that_narrows_the_domain_is_named():
    t = sp.Symbol("t", positive=True)
    with pytest.raises(ValueError, match="t is declared positive"):
        wc.weak_convexity_modulus(1 - sp.exp(-abs(t)), [t])
    assert wc.weak_convexity_modulus(t**4 - 3 * t**2, [t]).sigma == 6
    quartic = wc.Symbolic(t**4, [t])
    assert (quartic.modulus, quartic.lipschitz) == (0, np.inf)


def test_a_proof_that_takes_too_long_is_abandoned_in_any_thread():
    hard = x**8 + y**8 + x**6 + y**6 + x**3 * y**2 - 3 * x**2 * y + x * y**3 + x**4 * y**4 / 9
    with ThreadPoolExecutor() as pool:
        assert not pool.submit(modulus, hard, time_limit=0.3).result().exact
    found = modulus(x**4 - 3 * x**2, time_limit=0)
    assert (found.exact, float(found.sigma)) == (False, pytest.approx(6))


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.integers(-5, 5), min_size=5, max_size=5))
def test_random_polynomials_agree_with_a_grid(c):
    expr = x**6 + c[0] * x**4 + c[1] * x**3 + c[2] * x**2 + c[3] * x * y + c[4] * y**2
    t = np.linspace(-3, 3, 60001)
    a, b, d = 30 * t**4 + 12 * c[0] * t**2 + 6 * c[1] * t + 2 * c[2], c[3], 2 * c[4]
    expected = max(0, -((a + d) / 2 - np.hypot((a - d) / 2, b)).min())
    assert float(modulus(expr).sigma) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("expr", "variables", "error", "message"),
    [
        ("x**2", [x], TypeError, "strings are never evaluated"),
        (x**2, ["x"], TypeError, "variables"),
        (x * y, [x], ValueError, "depends on y"),
        (x, [x, x], ValueError, "distinct"),
        (sp.log(x), [x], ValueError, "finite at every point"),
        (1 / x**2, [x], ValueError, "finite at every point"),
        (x**2 + sp.asin(2), [x], ValueError, "must be real"),
        (sp.Derivative(x**4, x), [x], ValueError, "doit"),
        (sp.Integral(sp.exp(-(y**2)), (y, 0, x)), [x], ValueError, "doit"),
        (abs(x * y), [x, y], ValueError, "kink"),
        (sp.mathieus(1, 2, x), [x], ValueError, "cannot be evaluated"),
    ],
)
def test_bad_input(expr, variables, error, message):
    with pytest.raises(error, match=message):
        wc.weak_convexity_modulus(expr, variables)


def test_a_long_float_keeps_every_digit():
    digits = "1.00000000000000000000001"
    found = wc.weak_convexity_modulus(x**4 - sp.Float(digits) * x**2, [x])
    assert found.exact and found.sigma == 2 * sp.Rational(digits)
