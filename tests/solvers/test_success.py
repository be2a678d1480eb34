"""`success` is reported at right points and only there, and the checks agree with it."""

import os
import subprocess
import sys
from functools import partial

import numpy as np
import pyproximal
import pytest
import sympy as sp
from scipy.optimize import nnls
from sklearn.linear_model import Lasso

import wcadmm_lite as wc
from wcadmm_lite.functions.penalties import ExceptLast
from wcadmm_lite.solvers import State, drive, proximal_gradient_mapping
from wcadmm_lite.solvers.baselines import proximal_gradient_iterates

SPLITTINGS = [wc.admm, wc.ladmm]
each_splitting = pytest.mark.parametrize("solver", SPLITTINGS)
each_solver = pytest.mark.parametrize("solver", [*SPLITTINGS, wc.solve])


def problem_a(rows=1.0, targets=1.0):
    """The answer is 0.75 · targets / rows."""
    f = wc.LeastSquares(rows * np.array([[-1], [1]]), targets * np.array([-1, 1]))
    return f, wc.L1(0.25 * rows * targets)


def assert_right(run, answer, atol=1e-4):
    assert run.success
    assert np.isfinite(run.fun)
    np.testing.assert_allclose(run.x, answer, atol=atol)
    report = wc.verify(run)
    assert report.ok, report
    assert wc.check_stationarity(run.f, run.g, run.x).held


@each_solver
@pytest.mark.parametrize(("rows", "targets"), [(1e-3, 1e-3), (1e-8, 1e-8), (1, 1e-7), (1e-7, 1)])
def test_the_default_tolerance_follows_a_small_problem(solver, rows, targets):
    f, g = problem_a(rows, targets)
    run = solver(f, g)
    assert run.success
    assert run.x[0] == pytest.approx(0.75 * targets / rows, rel=2e-5)
    assert wc.check_stationarity(f, g, run.x).held
    assert not wc.check_stationarity(f, g, run.x / 2).held


@each_solver
def test_an_explicit_tolerance_is_absolute(solver):
    run = solver(*problem_a(1e-3, 1e-3), tol=1e-6)
    assert run.success
    assert run.nit == 1
    assert "tol = 1e-06" in solver(*problem_a()).message


@each_solver
@pytest.mark.parametrize("tol", [None, 1e-6])
def test_a_residual_lost_in_rounding_is_no_success(solver, tol):
    rng = np.random.default_rng(0)
    A = np.column_stack([1.7e9 + 3600 * np.arange(50), rng.standard_normal(50), np.zeros(50)])
    f = wc.LeastSquares(A, A @ [1, 2, 0])
    run = solver(f, wc.L1(1e-3), [1, 1, 0], tol=tol, max_iter=300, warn=False)
    assert not run.success or run.x[1] == pytest.approx(2, abs=0.01)
    assert solver is wc.solve or "Rounding hides" in run.message


def test_a_run_that_is_merely_cut_short_does_not_blame_rounding():
    run = wc.admm(*problem_a(1e6, 1e6), max_iter=3, warn=False)
    assert "the threshold is" in run.message and "Rounding" not in run.message


class Thrifty:
    """Soft thresholding that writes into one array of its own, or into its input."""

    modulus = 0

    def __init__(self, n, into_input=False):
        self.out, self.into_input = np.zeros(n), into_input

    def __call__(self, x):
        return 0.1 * np.abs(x).sum()

    def prox(self, y, step):
        out = y if self.into_input else self.out
        out[:] = np.sign(y) * np.maximum(np.abs(y) - 0.1 * step, 0)
        return out


class ThriftyLoss:
    def __init__(self, f):
        self.f, self.out = f, np.zeros(f.dimension)
        self.dimension, self.lipschitz = f.dimension, f.lipschitz

    def __call__(self, x):
        return self.f(x)

    def grad(self, x):
        self.out[:] = self.f.grad(x)
        x[:] = np.nan  # used as scratch space
        return self.out

    def prox(self, y, step):
        self.out[:] = self.f.prox(y, step)
        return self.out


@each_splitting
@pytest.mark.parametrize("into_input", [False, True])
def test_functions_may_reuse_their_arrays(solver, into_input, data):
    f = wc.LeastSquares(*data)
    run = solver(ThriftyLoss(f), Thrifty(8, into_input), record="iterates")
    assert_right(run, Lasso(0.1, fit_intercept=False, tol=1e-12).fit(*data).coef_)
    expected = solver(f, wc.L1(0.1), record="iterates").history
    np.testing.assert_allclose(run.history.x, expected.x, atol=1e-12)


def test_measuring_does_not_disturb_a_readers_own_generator(data):
    f, start = wc.LeastSquares(*data), State.at(np.zeros(8))
    reused, fresh = (
        drive(proximal_gradient_iterates(f, g, start, 0.2), f, g, start, method="pg")
        for g in (Thrifty(8), wc.L1(0.1))
    )
    assert reused.nit == fresh.nit > 10
    np.testing.assert_allclose(reused.history.fun, fresh.history.fun)


class WithSubgradient(Thrifty):
    lipschitz = None

    def grad(self, x):
        return 0.1 * np.sign(x)


@each_splitting
def test_a_function_with_kinks_is_judged_by_its_prox_even_if_it_has_a_grad(solver):
    f, g = wc.LeastSquares(np.eye(2), [1, 0.1]), WithSubgradient(2)
    assert_right(solver(f, g), [0.8, 0])
    assert not wc.check_stationarity(f, g, [0.8, 0.1]).held
    assert wc.directional_derivative(g, [0, 1], [1, 1]) == pytest.approx(0.2)


class Box:
    modulus = 0

    def __init__(self, low, high):
        self.low, self.high = low, high

    def __call__(self, x):
        return 0.0 if np.all((self.low <= x) & (x <= self.high)) else np.inf

    def prox(self, y, step):
        return np.clip(y, self.low, self.high)


@each_splitting
@pytest.mark.parametrize(("box", "answer"), [(Box(0, np.inf), [2, 0]), (Box(1, 3), [2, 1])])
def test_a_constraint_set_that_may_exclude_the_start(solver, box, answer):
    f = wc.LeastSquares(np.eye(2), [2, -0.5])
    assert_right(solver(f, box), answer)
    for wrong in ([1, 1], [2, 1.5], [2, -0.5]):  # a corner, the inside, the outside
        assert not wc.check_stationarity(f, box, wrong).held
    assert wc.check_weak_convexity(box, np.linspace(-1, 4, 11)).held


@each_splitting
@pytest.mark.parametrize(("g", "start", "answer"), [(Box(0, 10), 0, 10), (wc.L1(2), 30, 0)])
def test_a_nearly_flat_f_is_no_success_far_from_the_answer(solver, g, start, answer):
    x = sp.Symbol("x")
    assert_right(solver(wc.Symbolic(1e-8 * x**2 - x, [x]), g, [start], rho=1), [answer])


@each_splitting
def test_an_adaptive_run_from_a_steep_start_succeeds(solver):
    x = sp.Symbol("x")
    run = solver(wc.Symbolic(sp.cosh(x - 3), [x]), wc.L1(1), [30], rho="adaptive", max_iter=2000)
    assert_right(run, [3 - np.arcsinh(1)])


def test_a_projection_that_leaves_its_set_is_caught():
    box = Box(1, 3)
    box.prox = lambda y, step: np.clip(y, 0.9, 3)
    with pytest.warns(wc.ConvergenceWarning, match="its prox leaves that set"):
        run = wc.admm(wc.LeastSquares(np.eye(2), [2, -0.5]), box)
    assert not run.success and not wc.verify(run).ok
    assert not wc.check_stationarity(run.f, box, run.x).held


B = np.array([1.2, -0.5, 0.1, 0.6, 0.3])
SIZE = np.linalg.norm(B)


@pytest.mark.slow
@each_solver
@pytest.mark.parametrize(
    ("g", "answer"),
    [  # with f = ‖x − B‖²/10, the answer is the prox of B at the step 5
        (pyproximal.L1(0.04), [1, -0.3, 0, 0.4, 0.1]),
        (pyproximal.Box(0.2, 1), [1, 0.2, 0.2, 0.6, 0.3]),
        (pyproximal.Euclidean(0.1), B * (1 - 0.5 / SIZE)),
        (pyproximal.EuclideanBall(np.zeros(5), 0.7), B * 0.7 / SIZE),
        (pyproximal.L2(sigma=0.2), B / 2),
        (pyproximal.Simplex(5, 1, ftol=1e-14, xtol=1e-14), [0.8, 0, 0, 0.2, 0]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_pyproximal_operators_serve_as_g(solver, g, answer):
    f = wc.LeastSquares(np.eye(5), B)
    assert_right(solver(f, g, B), answer)
    assert not wc.check_stationarity(f, g, g.prox(B[::-1].copy(), 1.0)).held


@each_splitting
@pytest.mark.parametrize(
    "g",
    [
        2.0 * pyproximal.Box(0, 1),
        3.0 * (2.0 * pyproximal.Box(0, 1)) + np.zeros(5),
        pyproximal.Box(1, 3).precomposition(2.0, 1.0),
        pyproximal.VStack([pyproximal.Box(0, 1), 2.0 * pyproximal.Box(0, 1)], nn=[2, 3]),
    ],
    ids=["multiple", "nested", "shifted", "stack"],
)
def test_a_box_within_another_operator_is_still_a_box(solver, g):
    f, answer = wc.LeastSquares(np.eye(5), B), B.clip(0, 1)
    run = solver(f, g)
    assert_right(run, answer)
    assert run.fun == pytest.approx(f(answer))
    assert not wc.check_stationarity(f, g, B).held


def test_nonnegative_least_squares_agrees_with_scipy(data):
    assert_right(wc.admm(wc.LeastSquares(*data), pyproximal.Box(0)), nnls(*data)[0])


def test_variables_in_another_order_are_refused():
    x, y = sp.symbols("x y")
    f, g = wc.Symbolic((x - 1) ** 2 + y**2, [x, y]), wc.Symbolic(x**2, [y, x])
    calls = [*SPLITTINGS, wc.solve, wc.check_stationarity, proximal_gradient_mapping]
    for call in calls:
        with pytest.raises(ValueError, match="one order"):
            call(f, g, [0, 0])


@pytest.mark.parametrize(
    ("bad", "word"), [(np.array([1 + 1j]), "complex"), (np.ma.array([1.0], mask=True), "masked")]
)
def test_no_part_of_an_array_is_dropped(bad, word):
    f, g = problem_a()
    h = wc.Symbolic(sp.Symbol("x") ** 2, [sp.Symbol("x")])
    calls = [f, f.grad, g, h, h.grad, partial(wc.check_stationarity, f, g)]
    calls += [partial(k.prox, step=1) for k in (f, g, h, ExceptLast(g))]
    calls += [partial(solver, f, g) for solver in (*SPLITTINGS, wc.solve)]
    calls += [partial(wc.LeastSquares, [[1]]), lambda row: wc.LeastSquares([row], [1])]
    for call in calls:
        with pytest.raises(ValueError, match=word):
            call(bad)


def test_a_complex_number_or_result_is_refused():
    f, g = problem_a()
    with pytest.raises(TypeError, match="rho must be a real number"):
        wc.admm(f, g, rho=np.complex128(2 + 1j))
    g = Thrifty(1)
    g.prox = lambda y, step: np.fft.ifft(np.fft.fft(y))
    with pytest.raises(ValueError, match=r"g\.prox.*complex"):
        wc.admm(f, g)


class Forgetful(Thrifty):
    def __call__(self, x):
        super().__call__(x)


class WithMethod(Thrifty):
    def modulus(self):
        return 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f, g: wc.admm(f, wc.L1), "g is the class L1"),
        (lambda f, g: wc.admm(f, Forgetful(1)), r"g\(x\) must return a number, got None"),
        (lambda f, g: wc.admm(f, WithMethod(1)), "WithMethod.modulus must be a nonnegative number"),
        (lambda f, g: wc.solve(f, g, rho="adaptive"), "rho must be a real number"),
        (lambda f, g: wc.check_stationarity(g, f, [0]), "needs f.grad"),
        (lambda f, g: wc.LeastSquares([[1]], [1], intercept="no"), "intercept must be"),
        (lambda f, g: wc.LeastSquares(np.array([["NaT"]], "M8[D]"), [1]), "A .* dates"),
    ],
)
def test_a_slip_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(*problem_a())


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_result_prints_in_any_encoding(encoding):
    program = """
import sympy as sp, wcadmm_lite as wc
from wcadmm_lite.theory import *
x, at = sp.Symbol("ξ"), {rho: 1, L: 1, sigma: 0.5}
run = wc.admm(wc.LeastSquares([[1]], [1]), wc.MCP(0.1))
report, false = wc.verify(run), wc.prove(dL <= -dz2, "admm", at)
print(run, run.message, run.history, report, report[0], *LEMMAS["ladmm"], certify(lemmas.LEMMA_1))
print(wc.prove(dL <= 0, "admm", at), false, false.counterexample, false.counterexample.g)
print(wc.weak_convexity_modulus(sp.cos(x), [x]), wc.Symbolic(x**2, [x]))
print(wc.plots.convexity_slider())
"""
    env = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.run([sys.executable, "-c", program], env=env, capture_output=True)
    assert printed.returncode == 0, printed.stderr.decode()
    assert b"ADMM at rho = 1.05" in printed.stdout
    assert b"?" not in printed.stdout
