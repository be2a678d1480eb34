"""What ADMM's variants and FISTA spend to reach one residual, and what a plain step costs."""

import math
import os
from collections.abc import Callable, Iterator
from functools import partial
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import pylops
import pyproximal

import wcadmm_lite as wc
from wcadmm_lite import experiments
from wcadmm_lite.experiments.counts import bill, fista
from wcadmm_lite.solvers import Run, State, drive
from wcadmm_lite.solvers.baselines import accelerated_iterates

from .cases import logistic, real
from .measuring import LOOSE, TIGHT, best_times
from .results import Table

RIVAL = "FISTA, line search"
LIMIT = 500_000  # products
# Multiples of 1.05 times the best threshold. A safe one comes first, and cuts the others short.
PLAIN_RHOS = (1, 1 / 4, 1 / 16, 1 / 8, 1 / 32, 1 / 2, 2, 4)
ACCELERATED_RHOS = (1, 2, 4, 8)
NEWTON_TOLS = (1e-2, 1e-1, 0.0)
Problem = tuple[Any, Any]
Entry = tuple[Callable[..., Run], Any]  # a solver with its options, and the f to give it


class Cost(NamedTuple):
    """The products to each tolerance, and the time and the objective at the tight one."""

    loose: float
    tight: float
    seconds: float
    objective: float


def fixed_fista(f: Any, g: Any, **options: Any) -> Run:
    """Run FISTA with restarts at the step 1/L."""
    start = State.at(np.zeros(f.dimension))
    iterates = accelerated_iterates(f, g, start, 1 / f.lipschitz)
    return drive(iterates, f, g, start, method="FISTA", **options)


def contenders(f: Any, g: Any) -> dict[str, list[Entry]]:
    """Return each method's settings. A tuned method may also end its Newton solves early."""
    losses = [f]
    if isinstance(f, wc.LogisticLoss):
        losses = [wc.LogisticLoss(f.A, f.b, newton_tol=tol) for tol in NEWTON_TOLS]
    rho = 1.05 * wc.rho_threshold(f, g, rule="best")
    accelerated, adaptive = partial(wc.admm, accelerate=True), partial(wc.admm, rho="adaptive")

    def tuned(solver: Callable[..., Run], multiples: tuple[float, ...]) -> list[Entry]:
        return [(partial(solver, rho=k * rho), loss) for loss in losses for k in multiples]

    def at_default(solver: Callable[..., Run]) -> list[Entry]:
        return [(solver, loss) for loss in losses]

    return {
        RIVAL: [(fista, f)],
        "FISTA, step 1/L": [(fixed_fista, f)],
        "ADMM, default": [(wc.admm, f)],
        "ADMM, safe ρ": tuned(wc.admm, (1, 2, 4)),
        "ADMM, any ρ": tuned(wc.admm, PLAIN_RHOS),
        "accelerated, default": [(accelerated, f)],
        "accelerated, tuned": tuned(accelerated, ACCELERATED_RHOS) + at_default(accelerated),
        "adaptive": at_default(adaptive),
        "adaptive, inexact": [(partial(adaptive, inexact=tau), f) for tau in (0.2, 0.1, 0.01)],
        "adaptive LADMM": [(partial(wc.ladmm, rho="adaptive"), f)],
    }


def cost(entries: list[Entry], g: Any) -> Cost:
    """Return the least work of any setting at each tolerance, and time the tight one's winner."""
    loose, tight, objective, winner = math.inf, math.inf, math.nan, None
    for solver, f in entries:
        spent = bill(solver, f, g, TIGHT, limit=min(tight, LIMIT))
        loose = min(loose, spent.to_reach(LOOSE))
        if spent.to_reach(TIGHT) < tight:
            tight, objective = spent.to_reach(TIGHT), spent.fun
            winner = partial(solver, f, g, max_iter=len(spent.products), tol=0, record=False)
    if winner is None:
        return Cost(loose, tight, math.inf, objective)
    return Cost(loose, tight, best_times(winner, budget=0.03, clock=process_time)[0], objective)


def ill_conditioned(seed: int) -> Problem:
    """Return least squares with curvatures from 1 down to 1e-4, as in "Is it faster?"."""
    U, _, V = np.linalg.svd(np.random.default_rng(seed).standard_normal((100, 20)), False)
    A = U * np.sqrt(100 * np.geomspace(1, 1e-4, 20)) @ V
    return wc.LeastSquares(A, A @ (np.arange(20) < 5)), wc.LogPenalty(1e-5, eps=0.1)


def families() -> Iterator[tuple[str, list[Problem]]]:
    """Yield each kind of problem, with its instances."""
    yield "logistic", [logistic(index) for index in range(30)]
    yield "breast cancer", [(wc.LogisticLoss(*experiments.breast_cancer()), wc.LogPenalty(0.01))]
    if "WCADMM_DATA" in os.environ:
        X, targets = real("eyedata")
        yield "eyedata", [(wc.LeastSquares(X, targets["least squares"]), wc.MCP(0.02))]
    yield "ill-conditioned", [ill_conditioned(seed) for seed in range(5)]
    yield "stars", [(experiments.star_field(64, seed).f, wc.MCP(0.12, 15)) for seed in range(5)]


def race(problems: list[Problem]) -> dict[str, Cost]:
    """Return each method's `Cost`, with an array over the instances in each field."""
    costs: dict[str, list[Cost]] = {}
    for f, g in problems:
        for method, entries in contenders(f, g).items():
            costs.setdefault(method, []).append(cost(entries, g))
    return {method: Cost(*np.transpose(rows)) for method, rows in costs.items()}


def beside_rival(own: Cost, rival: Cost) -> list[Any]:
    """Return the instances won, the median ratio of times, and where the objectives differ."""
    excess = (own.objective - rival.objective) / np.abs(rival.objective)
    return [
        [np.sum(own.loose < rival.loose), np.sum(own.tight < rival.tight)],
        np.median(own.seconds / rival.seconds),
        [np.sum(excess < -1e-3), np.sum(excess > 1e-3)],
        np.sum(np.isinf(own.tight)),
    ]


def against_pyproximal(steps: int = 2000) -> float:
    """Return PyProximal's time over ours for ADMM on the eyedata lasso, with one factorisation."""
    X, targets = real("eyedata")
    y, rho = targets["least squares"], 1.0

    def theirs() -> np.ndarray:
        f = pyproximal.L2(pylops.MatrixMult(X), y, sigma=1 / len(y), densesolver="factorize")
        start = np.zeros(X.shape[1])
        return pyproximal.optimization.primal.ADMM(f, pyproximal.L1(0.02), start, 1 / rho, steps)[1]

    def ours() -> np.ndarray:
        f, g = wc.LeastSquares(X, y), wc.L1(0.02)
        return wc.admm(f, g, rho=rho, tol=0, max_iter=steps, record=False).x

    np.testing.assert_allclose(ours(), theirs(), atol=1e-4)
    our_time, their_time = best_times(ours, theirs, clock=process_time)
    return their_time / our_time


def measure() -> dict[str, Table]:
    """Return the median products to each tolerance, and each method beside the rival."""
    races = {f"{name} ({len(problems)})": race(problems) for name, problems in families()}
    work = [
        [method, *(np.median(costs[method][:2], axis=1) for costs in races.values())]
        for method in next(iter(races.values()))
    ]
    details = [
        [name, method, *beside_rival(own, costs[RIVAL])]
        for name, costs in races.items()
        for method, own in costs.items()
        if method != RIVAL
    ]
    columns = {"problem": "", "method": "", "wins": "d", "time over FISTA's": ".1f"}
    tables = {
        "products": Table({"products, loose / tight": ""} | dict.fromkeys(races, ",.0f"), work),
        "details": Table(columns | {"ends lower / higher": "d", "unfinished": "d"}, details),
    }
    if "WCADMM_DATA" in os.environ:
        tables["pyproximal"] = Table({"its step over ours": ".2f"}, [[against_pyproximal()]])
    return tables
