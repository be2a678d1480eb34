"""The three-hump and six-hump camel experiments (Sections 4.1 and 4.2 of the paper)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from .._checks import Array, count, one_of, positive
from ..functions.guard import trusted
from ..functions.protocols import constant
from ..functions.symbolic import Symbolic
from ..solvers import Run, State, admm, drive, gradient, ladmm
from ..solvers.baselines import backtracking_iterates
from ..solvers.minimise import starting_points
from .counts import counting
from .trials import Row, check_methods, run_trials

PAPER_METHODS = ("LADMM", "ADMM", "GD", "NAG", "HB")
METHODS = (*PAPER_METHODS, "exact ADMM", "adaptive LADMM", "FISTA", "L-BFGS")
TOL = 1e-8  # the paper's, on ‖∇ζ‖
_DESCENTS = {
    "GD": gradient.gradient_descent_iterates,
    "HB": gradient.heavy_ball_iterates,
    "NAG": gradient.nesterov_iterates,
}


@trusted
class _ThreeHumpBowl(Symbolic):
    """f = 2z₁² + z₂², with the z-step of Appendix A.1."""

    def prox(self, y: Any, step: float) -> Array:
        return np.array([y[0] / (1 + 4 * step), y[1] / (1 + 2 * step)])


@trusted
class _SixHumpBowl(Symbolic):
    """f = 4z₁² + 4z₂⁴, with the z-step of Appendix B.1."""

    def prox(self, y: Any, step: float) -> Array:
        # The one real root of 16·step·z³ + z = y. This form does not cancel as Cardano's does.
        k = math.sqrt(12 * step)
        return np.array([y[0] / (1 + 8 * step), math.sinh(math.asinh(3 * k * y[1]) / 3) / k])


@dataclass(frozen=True)
class Camel:
    """A camel function ζ = f + g, split as in the paper, with the settings of its experiment.

    `f`, `g` and `objective` are `Symbolic` functions, and `max_iter` is the paper's limit. The
    first `armijo_step`, the `inner_step` and `min_inner`, the least number of inner steps, are
    inferred: the paper omits them, and these values reproduce its tables.
    """

    f: Symbolic
    g: Symbolic
    objective: Symbolic
    max_iter: int
    armijo_step: float
    inner_step: float
    min_inner: int


@cache
def camel(name: str) -> Camel:
    """Return the `Camel` named "three-hump" or "six-hump".

    Examples
    --------
    >>> from wcadmm_lite.experiments import camel
    >>> round(camel("six-hump").objective([0.0898, -0.7126]), 4)
    -1.0316
    """
    one_of("name", name, ("three-hump", "six-hump"))
    x = x1, x2 = sp.symbols("x1 x2")
    if name == "three-hump":
        f: Symbolic = _ThreeHumpBowl(2 * x1**2 + x2**2, x)
        g, settings = x1**6 / 6 - 1.05 * x1**4 + x1 * x2, (15_000, 1e-3, 1e-3, 3)
    else:
        f = _SixHumpBowl(4 * x1**2 + 4 * x2**4, x)
        g, settings = x1**6 / 3 - 2.1 * x1**4 + x1 * x2 - 4 * x2**2, (1_500, 2e-3, 5e-3, 2)
    return Camel(f, Symbolic(g, x), Symbolic(f.expr + g, x), *settings)


def run_camel(
    name: str, method: str, x0: ArrayLike, *, step: float | None = None, **options: Any
) -> Run:
    """Run one method on a camel with the paper's protocol: ρ = 100, v⁰ = 0, ‖∇ζ‖ < 1e-8.

    The paper's methods are "LADMM" (with g linearized), "ADMM" (with the inner gradient loop, whose
    count is `run.g.steps`), "GD", "HB" and "NAG". The others are "exact ADMM", "adaptive LADMM",
    which finds its own ρ, "FISTA" and SciPy's "L-BFGS". FISTA has restarts and a line search, and
    like LADMM it takes the gradient of g and the prox of f.

    `step` replaces 1/ρ, the first Armijo step, or FISTA's first try of 1. The other options go to
    the driver. L-BFGS runs to its end before the driver sees a step, so only its total time counts.
    """
    return _run(name, method, x0, step, TOL, options)[0]


def _run(
    name: str, method: str, x0: ArrayLike, step: float | None, tol: float, options: dict[str, Any]
) -> tuple[Run, Row]:
    """Return the run, and how many gradients and values the method itself evaluated."""
    one_of("method", method, METHODS)
    problem = camel(name)
    f, g, slope = problem.f, problem.g, problem.objective.grad
    x0 = starting_points(f, g, x0=x0)["x0"]
    step = None if step is None else positive("step", step)
    constant(g, "modulus")  # found once, and before the clock starts
    splits = method not in (*_DESCENTS, "L-BFGS")
    counted, calls = counting(g if splits else problem.objective, "grad", "_value")
    values = 0

    def is_done(x: Array) -> bool:
        return math.hypot(*slope(x).tolist()) < tol

    def stop(_: State, state: State) -> bool:
        nonlocal values
        values = calls["_value"]  # read here, since the driver evaluates g again for its report
        return is_done(state.x)

    rules = {"stop": stop, "residual": lambda x: float(np.abs(slope(x)).max())}
    options = {**rules, "tol": tol, "max_iter": problem.max_iter, **options}
    if method.endswith("ADMM"):
        run = _run_admm(method, problem, counted, x0, 1 / step if step else 100, options)
    else:
        start = State.at(x0)
        if method == "FISTA":
            iterates = backtracking_iterates(counted, f, start, step or 1.0)
        elif method == "L-BFGS":
            iterates = _lbfgs_iterates(counted, x0, is_done)
        else:
            iterates = _DESCENTS[method](counted, start, step or problem.armijo_step)
        run = drive(iterates, f, g, start, method=method.lower(), **options)
    return run, {"gradients": calls["grad"], "values": values}


def _run_admm(
    method: str, problem: Camel, g: Any, x0: Array, rho: float, options: dict[str, Any]
) -> Run:
    if method == "ADMM":
        g = gradient.InnerDescent(g, x0, problem.inner_step, problem.min_inner)
    solver: Any = partial(ladmm, linearize="g") if method.endswith("LADMM") else admm
    settings = {"rho": "adaptive"} if method == "adaptive LADMM" else {"rho": rho, "v0": 0}
    return solver(problem.f, g, x0, **settings | options)


def _lbfgs_iterates(zeta: Symbolic, x0: Array, is_done: Callable[[Array], bool]) -> Iterator[State]:
    """Yield the iterates of SciPy's L-BFGS, with `is_done` in place of its own stopping tests."""
    path = []

    def note(x: Array) -> None:
        path.append(State.at(x.copy()))
        if is_done(x):
            raise StopIteration

    options = {"ftol": 0, "gtol": 0}
    minimize(zeta, x0, jac=zeta.grad, method="L-BFGS-B", callback=note, options=options)
    yield from path


def camel_trials(
    name: str,
    starts: int = 100,
    seed: int = 0,
    *,
    methods: Sequence[str] = PAPER_METHODS,
    step: float | None = None,
    n_jobs: int | None = None,
    tol: float = TOL,
) -> list[Row]:
    """Run each method from the same random starts in [−2, 2]², as for Tables 1 and 2.

    Returns one dict per start and method: `trial`, `method`, `outer`, `inner`, `seconds`, `fun`,
    `gradients` and `values` (evaluations of g or ζ, with inner loops and rejected tries, but
    without the stopping test ‖∇ζ‖ < `tol`), `converged` (whether that test was met within the
    paper's limit on steps), and the first and last points `x0` and `x`. See `run_camel` for
    `methods` and `step`.
    """
    camel(name)
    check_methods(methods, METHODS)
    trial = partial(_trial, name, count("seed", seed), methods, step, positive("tol", tol))
    return run_trials(trial, count("starts", starts, 1), n_jobs)


def _trial(
    name: str, seed: int, methods: Sequence[str], step: float | None, tol: float, index: int
) -> list[Row]:
    x0, rows = np.random.default_rng([seed, index]).uniform(-2, 2, 2), []
    for method in methods:
        run, spent = _run(name, method, x0, step, tol, {"tol": 0, "record": False})  # no warnings
        counts = {"outer": run.nit, "inner": getattr(run.g, "steps", 0), "seconds": run.seconds}
        counts |= spent
        end = {"fun": run.fun, "converged": run.residual < tol, "x": tuple(run.x.tolist())}
        rows.append({"trial": index, "method": method, **counts, "x0": tuple(x0.tolist()), **end})
    return rows
