"""LOG-regularised logistic regression (Section 4.3 of the paper): data, methods and protocol."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array, count, import_extra, nonnegative, one_of, positive
from ..functions.losses import LogisticLoss, Loss
from ..functions.penalties import LogPenalty, Penalty
from ..solvers import Run, State, baselines, drive, proximal_gradient_mapping, small_change
from ..solvers.admm import admm_iterates, ladmm_iterates
from ..solvers.minimise import admm, ladmm
from .counts import metered
from .trials import Row, check_methods, run_trials
from .validation import LAMBDA_GRID, MAX_STEPS, validation_curve

PAPER_METHODS = ("LADMM", "ADMM", "MM", "PLADMM", "PALM", "DCA")
METHODS = (*PAPER_METHODS, "PG", "line-search PG", "FISTA", "adaptive LADMM", "accelerated ADMM")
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
    rho = 1.0 if step is None else 1 / positive("step", step)
    options = {"stop": small_change(CHANGE_TOL), "max_iter": MAX_STEPS, **options}
    if method == "adaptive LADMM":
        return ladmm(f, g, rho="adaptive", **options)
    if method == "accelerated ADMM":
        return admm(f, g, rho=rho, accelerate=True, **options)
    start = State.at(np.zeros(f.dimension))
    if method == "MM" and step is None:
        rho = f.lipschitz / 30  # any ρ converges on a convex subproblem, and ρ = 1 is slow
    iterates = _iterates(method, f, g, start, rho, step or 1 / f.lipschitz)
    analysed = rho if method in ("ADMM", "LADMM") else None
    return drive(iterates, f, g, start, method=method.lower(), rho=analysed, **options)


def _iterates(
    method: str, f: Loss, g: Penalty, start: State, rho: float, step: float
) -> Iterator[State]:
    match method:
        case "LADMM":
            return ladmm_iterates(f, g, start, rho)
        case "ADMM":
            return admm_iterates(f, g, start, rho)
        case "MM":
            return baselines.mm_iterates(f, g, start, rho)
        case "PLADMM":  # the least weights that make g's model convex and f's lie above f
            return baselines.pladmm_iterates(f, g, start, rho, p=g.modulus, q=f.lipschitz)
        case "PALM":  # steps 1% inside the bounds of its theory
            return baselines.palm_iterates(f, g, start, rho, 1.01 * rho, 1.01 * (f.lipschitz + rho))
        case "DCA":
            return baselines.dca_iterates(f, g, start, step)
        case "FISTA" | "line-search PG":
            return baselines.backtracking_iterates(f, g, start, step, momentum=method == "FISTA")
    return baselines.proximal_gradient_iterates(f, g, start, step)


def logistic_trials(
    instances: int = 30,
    seed: int = 0,
    lam: float | None = None,
    *,
    n: int = 50,
    methods: Sequence[str] = PAPER_METHODS,
    n_jobs: int | None = None,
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
    trial = partial(_trial, count("seed", seed), count("n", n, 2), lam, methods)
    return run_trials(trial, count("instances", instances, 1), n_jobs)


def _trial(seed: int, n: int, lam: float | None, methods: Sequence[str], index: int) -> list[Row]:
    A, b, A_test, b_test, _ = logistic_instance(seed, index, n)
    lam = float(LAMBDA_GRID[validation_curve(A, b).argmin()]) if lam is None else lam
    f, g, rows = LogisticLoss(A, b, newton_tol=NEWTON_TOL), LogPenalty(lam), []
    for method in methods:
        run, spent = _metered_run(method, f, g)
        row = {"trial": index, "method": method, "lam": lam, "seconds": run.seconds, **spent}
        row |= {"outer": run.nit, "stopped": run.nit < MAX_STEPS and not run.diverged}
        row |= {"fun": run.fun, "nonzeros": int(np.count_nonzero(run.x))}
        mapping = proximal_gradient_mapping(f, g, run.x, step=1.0)
        row |= _scores(b_test, _sign(A_test @ run.x))
        rows.append(row | {"residual": float(np.sqrt(np.mean(mapping**2)))})
    return rows


def _metered_run(method: str, f: Loss, g: Penalty) -> tuple[Run, Row]:
    """Return a run to the paper's rule, and what it had spent before the driver measured it."""
    (counted, spent), rule = metered(f), small_change(CHANGE_TOL)
    counts = spent()

    def stop(previous: State, state: State) -> bool:
        counts.update(spent())
        return rule(previous, state)

    return run_logistic(method, counted, g, stop=stop, tol=0, record=False), counts


def _scores(true: Array, predicted: Array) -> Row:
    correct = true == predicted
    groups = {"accuracy": correct, "recall": correct[true > 0], "precision": correct[predicted > 0]}
    return {name: float(hits.mean()) if hits.size else math.nan for name, hits in groups.items()}


def _sign(x: Array) -> Array:
    return np.where(x >= 0, 1.0, -1.0)
