"""The linearized-g, inexact, adaptive and accelerated methods."""

import tracemalloc
from itertools import islice

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

import wcadmm_lite as wc
from wcadmm_lite import experiments
from wcadmm_lite.solvers import State, acceleration, adaptive, inexact

PENALTIES = [wc.L1, wc.MCP, wc.SCAD, wc.TL1, wc.LogPenalty]
VARIANTS = {
    "inexact": (wc.admm, {"inexact": 0.1}),
    "very inexact": (wc.admm, {"inexact": 0.2}),
    "adaptive": (wc.admm, {"rho": "adaptive"}),
    "adaptive ladmm": (wc.ladmm, {"rho": "adaptive"}),
    "adaptive inexact": (wc.admm, {"rho": "adaptive", "inexact": 0.1}),
    "accelerated": (wc.admm, {"accelerate": True}),
}
ADAPTIVE = [name for name in VARIANTS if "adaptive" in name]


def run_variant(name, *problem, **options):
    solver, own = VARIANTS[name]
    return solver(*problem, **own | options)


class Bare:
    """A function times a scale, with only the named methods and constants. It counts its calls."""

    def __init__(self, h, *names, scale=1.0):
        self.h, self.scale, self.calls = h, scale, 0
        for name in names:
            own = getattr(self, f"_{name}", None)
            setattr(self, name, own or scale * getattr(h, name))

    def __call__(self, x):
        return self.scale * self.h(x)

    def _grad(self, x):
        self.calls += 1
        return self.scale * self.h.grad(x)

    def _prox(self, y, step):
        return self.h.prox(y, self.scale * step)


@pytest.mark.parametrize("name", VARIANTS)
def test_the_lasso_agrees_with_scikit_learn(name, data):
    run = run_variant(name, wc.LeastSquares(*data), wc.L1(0.1), tol=1e-11)
    expected = Lasso(0.1, fit_intercept=False, tol=1e-14).fit(*data).coef_
    np.testing.assert_allclose(run.x, expected, atol=1e-9)
    report = wc.verify(run)
    assert report.ok
    assert all(check.applies for check in report.checks)
    assert "guaranteed" in report.conclusion
    assert name.split()[-1].replace("ladmm", "LADMM") in repr(run)
    assert wc.verify(run, wc.theory.lemmas.LEMMA_1)[0].obstacle == "another variant"


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
@given(st.sampled_from(PENALTIES), st.sampled_from([1e-6, 1, 1e6]), st.integers(0, 10**6))
def test_the_lemmas_hold_on_random_problems(name, penalty, scale, seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 9, 2)
    loss = [wc.LeastSquares, wc.LogisticLoss][seed % 2]
    f = loss(rng.standard_normal((m, n)), rng.choice([-1, 1], m))
    f = Bare(f, "grad", "prox", "lipschitz", scale=scale)
    g = Bare(penalty(rng.uniform(0.01, 0.3)), "prox", "modulus", scale=scale)
    options = {"tol": 0, "max_iter": 40}
    if name == "accelerated":
        options["rho"] = 1.01 * wc.rho_threshold(f, g, rule="best") or f.lipschitz / 10
    report = wc.verify(run_variant(name, f, g, rng.standard_normal(n), **options))
    assert report.ok, report


@pytest.mark.parametrize("name", VARIANTS)
def test_a_constraint_on_a_matrix_from_a_start_outside(name):
    class Distance:
        lipschitz, target = 1, np.array([[2, -1], [5, 1.5]])

        def __call__(self, z):
            return np.sum((z - self.target) ** 2) / 2

        def grad(self, z):
            return z - self.target

        def prox(self, y, step):
            return (y + step * self.target) / (1 + step)

    class Box:
        def __call__(self, x):
            return 0 if x.min() >= 1 and x.max() <= 3 else np.inf

        def prox(self, y, step):
            return y.clip(1, 3)

    run = run_variant(name, Distance(), Box(), np.zeros((2, 2)))
    np.testing.assert_allclose(run.x, [[2, 1], [3, 1.5]], atol=1e-5)
    assert wc.verify(run).ok


x, y = sp.symbols("x y")
BOWL = wc.Symbolic((x - 1) ** 2 / 2 + y**2 / 4, [x, y])  # L = 1
WAVES = wc.Symbolic(sp.cos(2 * x) + sp.sin(y), [x, y])  # M = σ = 4


@pytest.mark.parametrize(
    ("options", "threshold"), [({}, 4), ({"inexact": 0.1}, 4), ({"inexact": 0.2}, 6.76945)]
)
def test_a_linearized_g_has_a_default_rho_and_lemmas(options, threshold):
    run = wc.ladmm(BOWL, WAVES, [0.2, 2], linearize="g", **options)
    assert run.rho == pytest.approx(1.05 * threshold, rel=1e-5)
    assert np.abs(BOWL.grad(run.x) + WAVES.grad(run.x)).max() < 1e-6
    report = wc.verify(run)
    assert report.ok
    assert all(check.applies for check in report.checks)


def test_an_understated_upper_curvature_is_caught():
    g = Bare(WAVES, "grad")
    g.lipschitz = 3
    assert not wc.verify(wc.ladmm(BOWL, g, [1.5, 2], linearize="g"))["x-step"].held


def test_inexact_steps_need_only_a_gradient_and_about_two_of_them(data):
    f = Bare(wc.LogisticLoss(*data), "grad", "lipschitz")
    run = wc.admm(f, wc.LogPenalty(0.003), np.zeros(8), inexact=0.1, record=False)
    assert run.rho == pytest.approx(1.05 * 2.3124 * f.lipschitz, rel=1e-4)
    assert run.nit < f.calls < 3 * run.nit


@pytest.mark.parametrize("start", [[0.6, 1.8], [5, 0]])
def test_a_relative_test_cures_the_stall_of_the_papers_inner_loop(start):
    camel = experiments.camel("three-hump")
    g = Bare(camel.g, "grad", "modulus")
    run = wc.admm(camel.f, g, start, rho=100, inexact_x=0.1, tol=1e-11)
    assert np.abs(camel.objective.grad(run.x)).max() < 1e-10
    assert wc.verify(run).ok


def test_an_inner_method_that_stops_early_is_caught(data, monkeypatch):
    monkeypatch.setattr(inexact, "_MAX_INNER", 1)
    run = wc.admm(wc.LeastSquares(*data), wc.L1(0.1), inexact=0.01, tol=0, max_iter=9)
    assert not wc.verify(run)["inner test"].held


@pytest.mark.parametrize("name", ADAPTIVE)
@pytest.mark.parametrize("loss", [wc.LeastSquares, wc.LogisticLoss])
def test_adaptive_rho_needs_no_constants_and_ignores_the_units(name, loss, data):
    f, g, runs = loss(*data), wc.LogPenalty(0.003), []
    for scale in (1, 2.0**-20, 1e-6, 1e6):
        problem = Bare(f, "grad", "prox", scale=scale), Bare(g, "prox", scale=scale)
        runs.append(run := run_variant(name, *problem, np.zeros(8), tol=1e-10 * scale))
        assert wc.verify(run).ok
        assert run.history.rho.max() < 10 * scale * f.lipschitz
        assert run.nit == pytest.approx(runs[0].nit, rel=0.2)
        np.testing.assert_allclose(run.history.rho[:20], scale * runs[0].history.rho[:20])
        np.testing.assert_allclose(run.x, runs[0].x, atol=1e-7)
    assert wc.check_stationarity(f, g, runs[0].x, tol=1e-9).held


@pytest.mark.parametrize("name", ADAPTIVE)
def test_rho_stays_put_long_after_the_steps_are_only_rounding(name, data):
    f = wc.LogisticLoss(*data)
    run = run_variant(name, f, wc.MCP(0.05), tol=0, max_iter=1500)
    assert run.residual < 1e-13
    assert run.history.rho.max() < 10 * f.lipschitz
    assert run.history.rejected.sum() > 0


@pytest.mark.parametrize("name", ADAPTIVE)
def test_rho_comes_down_as_the_curvature_does(name):
    # The curvature 12(x − 3)² falls from 1e9 to 5, which takes 28 halvings of ten steps each.
    run = run_variant(name, wc.Symbolic((x - 3) ** 4, [x]), wc.L1(1), [1e4], max_iter=500)
    assert run.x[0] == pytest.approx(3 - 4 ** (-1 / 3), abs=1e-5)


@pytest.mark.parametrize("name", ["three-hump", "six-hump"])
@pytest.mark.parametrize("start", [[0.6, 1.8], [-2, 2], [5, 0], [40, -70]])
def test_adaptive_rho_tames_both_camels_from_far_away(name, start):
    camel = experiments.camel(name)
    run = wc.ladmm(camel.f, camel.g, start, linearize="g", rho="adaptive", tol=1e-10)
    assert np.abs(camel.objective.grad(run.x)).max() < 1e-9
    assert run.nit < 500
    assert wc.verify(run).ok


@pytest.mark.parametrize("name", ["adaptive", "accelerated"])
def test_without_its_safeguard_a_run_fails_verification(name, monkeypatch):
    monkeypatch.setattr(adaptive, "_judge", lambda *_: adaptive._Verdict(True, True, 0))
    monkeypatch.setattr(acceleration, "_pays", lambda *_: True)
    f, g = wc.LogisticLoss(*experiments.breast_cancer()), wc.LogPenalty(0.01)
    assert not wc.verify(run_variant(name, f, g, tol=0, max_iter=150)).ok


def test_an_adaptive_run_that_can_accept_nothing_says_so():
    g = Bare(wc.L1(1), "prox")
    g.h = lambda x: np.nan
    g.prox = lambda y, step: y
    with pytest.warns(wc.ConvergenceWarning, match="stalled"):
        assert not wc.admm(wc.LeastSquares([[1]], [1]), g, rho="adaptive").success


def test_acceleration_reaches_the_plain_runs_point_in_far_fewer_proxes(data):
    f, g = wc.LogisticLoss(*data), wc.LogPenalty(0.002)
    plain, fast = (wc.admm(f, g, accelerate=flag, tol=1e-12) for flag in (False, True))
    np.testing.assert_allclose(fast.x, plain.x, atol=1e-9)
    assert fast.nit + fast.history.rejected.sum() < plain.nit / 5


def test_acceleration_backs_off_when_no_jump_pays(data, monkeypatch):
    monkeypatch.setattr(acceleration, "_pays", lambda *_: False)
    f, g = wc.LogisticLoss(*data), wc.LogPenalty(0.002)
    options = {"rho": 30, "tol": 0, "max_iter": 500, "record": "iterates"}
    plain, fast = (wc.admm(f, g, accelerate=flag, **options).history for flag in (False, True))
    np.testing.assert_allclose(fast.x, plain.x, atol=1e-12)
    assert 0 < fast.rejected.sum() < 30


def test_acceleration_keeps_a_fixed_number_of_vectors():
    n = 20_000
    curvature = np.geomspace(1e-4, 1, n)
    f = Bare(lambda z: curvature @ (z - 1) ** 2 / 2)
    f.prox = lambda y, step: (y + step * curvature) / (1 + step * curvature)
    steps = acceleration.quasi_newton_iterates(f, wc.L1(0), State.at(np.zeros(n)), 2, 1)
    tracemalloc.start()
    for _ in islice(steps, 100):
        peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 55 * 8 * n


@pytest.mark.parametrize(
    ("solver", "options", "reason"),
    [
        (wc.ladmm, {"accelerate": True}, "needs admm"),
        (wc.admm, {"accelerate": True, "rho": "adaptive"}, "fixed rho"),
        (wc.admm, {"accelerate": True, "inexact": 0.1}, "exact steps"),
        (wc.admm, {"accelerate": True, "rho": 0.9}, "rho > 1,"),
        (wc.admm, {"accelerate": "yes"}, "accelerate must be"),
        (wc.ladmm, {"inexact": 0.1}, "a formula"),
        (wc.ladmm, {"inexact_x": 0.1}, "needs admm"),
        (wc.admm, {"inexact_x": 0.1, "rho": "adaptive"}, "fixed rho"),
        (wc.admm, {"inexact": 0.25}, "below 0.25"),
        (wc.admm, {"inexact": 0}, "positive"),
        (wc.admm, {"inexact_x": 0.5}, "below 0.5"),
        (wc.admm, {"rho": "auto"}, "'adaptive'"),
        (wc.admm, {"rho": "adaptive", "v0": 0}, "no z0 or v0"),
    ],
)
def test_what_no_theorem_covers_is_refused_with_the_reason(solver, options, reason):
    with pytest.raises(ValueError, match=reason):
        solver(BOWL, WAVES, **options)
