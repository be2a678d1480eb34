"""The checks allow for a g whose value has lost digits, and for nothing more."""

import numpy as np
import pyproximal
import pytest

import wcadmm_lite as wc
from tests.theory.students import Cauchy
from wcadmm_lite.functions.guard import guarded, value_noise

SHAPE = (6, 4)
each_splitting = pytest.mark.parametrize("solver", [wc.admm, wc.ladmm])


def low_rank_problem(seed, scale=1.0):
    """Return f, a weight for the nuclear norm, and the answer, whose rank is 2.

    PyProximal finds that norm from the eigenvalues of XᵀX, which at low rank halves its digits.
    """
    rng = np.random.default_rng(seed)
    left, right = (np.linalg.qr(rng.standard_normal((rows, 4)))[0] for rows in SHAPE)
    target, answer = (scale * (left * s) @ right.T for s in ([3, 2, 0.7, 0.2], [2, 1, 0, 0]))
    return wc.LeastSquares(np.eye(24), target.ravel()), scale / 24, answer.ravel()


@pytest.mark.slow
@each_splitting
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize("seed", range(3))
def test_a_right_run_passes_and_a_wrong_point_or_prox_does_not(solver, scale, seed):
    f, weight, answer = low_rank_problem(seed, scale)
    g, wrong = pyproximal.Nuclear(SHAPE, weight), pyproximal.Nuclear(SHAPE, 0.9 * weight)
    run = solver(f, g)
    np.testing.assert_allclose(run.x, answer, atol=1e-3 * scale)
    report = wc.verify(run, modulus=0)
    assert report.ok
    assert "g's values off by about" in str(report)
    assert wc.check_stationarity(f, g, run.x).held

    assert not wc.check_stationarity(f, g, solver(f, wrong).x).held
    g.prox = wrong.prox
    assert not wc.verify(solver(f, g), modulus=0).ok


def test_a_value_that_adds_a_small_number_to_one_is_no_fault(regression):
    f = wc.LeastSquares(10 * regression[0], regression[1] / 1000)
    report = wc.verify(wc.ladmm(f, Cauchy(), linearize="g", tol=0, max_iter=50))
    assert report.ok and "g's values off by about" in str(report)


def test_the_slope_and_convexity_of_a_noisy_norm():
    x = low_rank_problem(0)[2]
    g = pyproximal.Nuclear(SHAPE, 1.0)
    assert wc.directional_derivative(g, x, x) == pytest.approx(2 + 1, rel=1e-2)
    points = [t * x for t in (0.3, 0.7, 1, 1.9)]
    assert wc.check_weak_convexity(g, points, modulus=0).held
    assert not wc.check_weak_convexity(lambda x: -(g(x) ** 2), points, modulus=0).held


@pytest.mark.parametrize(
    "g",
    [
        lambda x: np.abs(x).sum(),
        lambda x: np.abs(np.diff(x)).sum(),
        lambda x: np.count_nonzero(np.diff(x)),
        pyproximal.Box(0, 1),
        pyproximal.Box(2, 3),
    ],
    ids=["exact", "kink", "jump", "edge", "outside"],
)
def test_nothing_else_is_taken_for_noise(g):
    assert value_noise(guarded(g, "g"), np.array([1, 1, 0.3, 0.3, 0])) == 0


@each_splitting
def test_a_prox_that_stops_early_is_caught_until_it_is_tightened(solver, data):
    f = wc.LeastSquares(*data)
    loose, tight = (pyproximal.L1Ball(8, 0.5, xtol=xtol) for xtol in (1e-5, 1e-15))
    assert not wc.verify(solver(f, loose, max_iter=300, warn=False)).ok
    assert wc.verify(solver(f, tight)).ok
