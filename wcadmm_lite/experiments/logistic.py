"""LOG-regularised logistic regression (Section 4.3 of the paper): data, methods and protocol."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from .._arguments import Array, count, import_extra, nonnegative, one_of, positive
from ..functions.losses import LogisticLoss, Loss
from ..functions.penalties import LogPenalty, Penalty
from ..solvers import Run, State, admm, admm_iterates, baselines, drive, ladmm, ladmm_iterates
from ..solvers.residual import proximal_gradient_mapping
from ..solvers.stopping import small_change
from .counts import metered
from .trials import Row, check_methods, run_trials
from .validation import LAMBDA_GRID, MAX_STEPS, validation_curve

PAPER_METHODS = ("LADMM", "ADMM", "MM", "PLADMM", "PALM", "DCA")
CHANGE_TOL, NEWTON_TOL = 1e-4, 1e-3  # the paper's, from its text


class Instance(NamedTuple):
    """Training data, test data, and the coefficients that made their labels."""

    A: Array
    b: Array
    A_test: Array
    b_test: Array
    truth: Array


def logistic_instance(seed: int = 0, index: int = 0, n: int = 50) -> Instance:
    """Draw the paper's problem, with n features, 4n training samples and 50 test samples.

    It is the instance that trial number `index` of `logistic_trials` uses. The paper leaves two
    cases open. Here an all-zero truth is drawn again, and sign(0) is +1.

    Examples
    --------
    >>> from wcadmm_lite.experiments import logistic_instance
    >>> logistic_instance().A.shape
    (200, 50)
    """
    rng = np.random.default_rng([count("seed", seed), count("index", index)])
    truth = np.zeros(count("n", n, 1))
    while not truth.any():
        truth = rng.standard_normal(n) * (rng.random(n) < 0.1)
    X, X_test = rng.standard_normal((4 * n, n)), rng.standard_normal((50, n))
    A, A_test = X - X.mean(axis=0), X_test - X.mean(axis=0)
    noise = math.sqrt(0.1) * rng.standard_normal(4 * n)
    return Instance(A, _sign(A @ truth + noise), A_test, _sign(A_test @ truth), truth)


def breast_cancer() -> tuple[Array, Array]:
    """Return A and b of scikit-learn's breast cancer data, standardised, with benign as +1."""
    X, y = import_extra("sklearn.datasets", "estimators").load_breast_cancer(return_X_y=True)
    return (X - X.mean(axis=0)) / X.std(axis=0), 2.0 * y - 1


class _Setup(NamedTuple):
    """What a method is given. A `step` of None leaves the choice to the method."""

    name: str
    f: Loss
    g: Penalty
    step: float | None
    options: dict[str, Any]

    @property
    def rho(self) -> float:
        return 1 / self.step if self.step else 1.0

    @property
    def eta(self) -> float:
        return self.step or 1 / self.f.lipschitz

    def drive(self, recursion: Callable[..., Iterator[State]], *constants: Any, **rho: Any) -> Run:
        start = State.at(np.zeros(self.f.dimension))
        iterates = recursion(self.f, self.g, start, *constants)
        return drive(iterates, self.f, self.g, start, method=self.name, **rho, **self.options)


METHODS: dict[str, Callable[[_Setup], Run]] = {
    "LADMM": lambda s: s.drive(ladmm_iterates, s.rho, rho=s.rho),
    "ADMM": lambda s: s.drive(admm_iterates, s.rho, rho=s.rho),
    # Any ρ converges on a convex subproblem, and ρ = 1 is slow.
    "MM": lambda s: s.drive(baselines.mm_iterates, s.rho if s.step else s.f.lipschitz / 30),
    # These are the least weights that make g's model convex and f's lie above f.
    "PLADMM": lambda s: s.drive(baselines.pladmm_iterates, s.rho, s.g.modulus, s.f.lipschitz),
    # These steps are 1% inside the bounds of its theory.
    "PALM": lambda s: s.drive(
        baselines.palm_iterates, s.rho, 1.01 * s.rho, 1.01 * (s.f.lipschitz + s.rho)
    ),
    "DCA": lambda s: s.drive(baselines.dca_iterates, s.eta),
    "PG": lambda s: s.drive(baselines.proximal_gradient_iterates, s.eta),
    "line-search PG": lambda s: s.drive(
        partial(baselines.backtracking_iterates, momentum=False), s.eta
    ),
    "FISTA": lambda s: s.drive(baselines.backtracking_iterates, s.eta),
    "adaptive LADMM": lambda s: ladmm(s.f, s.g, rho="adaptive", **s.options),
    "accelerated ADMM": lambda s: admm(s.f, s.g, rho=s.rho, accelerate=True, **s.options),
}


def run_logistic(
    method: str, f: Loss, g: Penalty, *, step: float | None = None, **options: Any
) -> Run:
    """Run one method from the origin, by default with the paper's ρ = 1 and its stopping rule.

    The paper's methods are "LADMM", "ADMM", "MM", "PLADMM", "PALM" and "DCA". The others are "PG"
    (proximal gradient), "line-search PG", "FISTA" (restarted, with the same search), "adaptive
    LADMM", which finds its own ρ, and "accelerated ADMM".

    `step` replaces 1/ρ, the step 1/L of PG and of DCA's inner method, the first try 1/L of a line
    search, and the step 30/L of MM's inner method. The other options go to the driver;
    `stop=None` stops on the residual.
    """
    one_of("method", method, METHODS)
    step = None if step is None else positive("step", step)
    options = {"stop": small_change(CHANGE_TOL), "max_iter": MAX_STEPS, **options}
    return METHODS[method](_Setup(method.lower(), f, g, step, options))


def logistic_trials(
    instances: int = 30,
    seed: int = 0,
    lam: float | None = None,
    *,
    n: int = 50,
    methods: Sequence[str] = PAPER_METHODS,
    n_jobs: int | None = None,
    clock: Callable[[], float] = perf_counter,
) -> list[Row]:
    """Run each method on the same random instances with n features, as for Tables 3 and 4.

    With `lam=None`, cross-validation chooses λ once per instance, for all methods. Returns one
    dict per instance and method: `trial`, `method`, `lam`, `seconds`, `outer`, `stopped` (whether
    the paper's rule ended the run), `fun`, `nonzeros`, `accuracy`, `recall`, `precision` (NaN if
    undefined), `residual` (the paper's Res_PG at η = 1), and the `gradients`, `hessians` and `work`
    of `work_to_reach`. See `run_logistic` for `methods`.
    """
    check_methods(methods, METHODS)
    lam = None if lam is None else nonnegative("lam", lam)
    trial = partial(_trial, count("seed", seed), count("n", n, 2), lam, methods, clock)
    return run_trials(trial, count("instances", instances, 1), n_jobs)


def _trial(
    seed: int, n: int, lam: float | None, methods: Sequence[str], clock: Any, index: int
) -> list[Row]:
    data = logistic_instance(seed, index, n)
    lam = float(LAMBDA_GRID[validation_curve(data.A, data.b).argmin()]) if lam is None else lam
    f, g = LogisticLoss(data.A, data.b, newton_tol=NEWTON_TOL), LogPenalty(lam)
    return [{"trial": index, **_fit(method, f, g, data, clock)} for method in methods]


def _fit(method: str, f: Loss, g: Penalty, data: Instance, clock: Any) -> Row:
    counted, spent = metered(f)
    row = {"method": method, "lam": g.lam, **spent()}
    # A callback is off the clock, and comes before the driver spends anything on its report.
    quiet = {"tol": 0, "record": False, "clock": clock}
    run = run_logistic(method, counted, g, callback=lambda _: row.update(spent()), **quiet)
    row |= {"seconds": run.seconds, "fun": run.fun, "nonzeros": int(np.count_nonzero(run.x))}
    row |= {"outer": run.nit, "stopped": run.nit < MAX_STEPS and not run.diverged}
    row |= _scores(data.b_test, _sign(data.A_test @ run.x))
    mapping = proximal_gradient_mapping(f, g, run.x, step=1.0)
    return row | {"residual": float(np.sqrt(np.mean(mapping**2)))}


def _scores(true: Array, predicted: Array) -> Row:
    correct = true == predicted
    groups = {"accuracy": correct, "recall": correct[true > 0], "precision": correct[predicted > 0]}
    return {name: float(hits.mean()) if hits.size else math.nan for name, hits in groups.items()}


def _sign(x: Array) -> Array:
    return np.where(x >= 0, 1.0, -1.0)
