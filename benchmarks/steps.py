"""What a step of `admm` or `ladmm` costs, beside the same recursion with nothing around it."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from time import process_time
from typing import Any

import numpy as np

import wcadmm_lite as wc
from wcadmm_lite import experiments

from .measuring import best_times, table


def problems() -> Iterator[tuple[str, Any, Any, int]]:
    """Yield a name, f, g, and a number of steps that is too small for convergence."""
    A = np.random.default_rng(0).standard_normal((20, 5)) * np.geomspace(1, 0.1, 5)
    yield "least squares, 20 × 5", wc.LeastSquares(A, A.sum(axis=1)), wc.LogPenalty(1e-4), 250
    data = experiments.logistic_instance(n=300)
    yield "logistic, 1200 × 300", wc.LogisticLoss(data.A, data.b), wc.LogPenalty(0.00625), 100
    yield "stars, 128 × 128", experiments.star_field(128).f, wc.MCP(0.08, gamma=15), 100


def bare(method: str, f: Any, g: Any, rho: float, steps: int) -> np.ndarray:
    """Return x after some steps, with no checks, no stopping test and no history."""
    z = np.zeros(f.dimension)
    v = f.grad(z) / rho
    with getattr(f, "warm_starts", nullcontext)():  # or each prox would factorise again
        for _ in range(steps):
            x = g.prox(z - v, 1 / rho)
            z = f.prox(x + v, 1 / rho) if method == "admm" else x + v - f.grad(z) / rho
            v = v + x - z
    return x


def compare(method: str, f: Any, g: Any, steps: int) -> list[float]:
    """Return the microseconds of a bare step, and the ratios to it without and with a history."""
    rho = 1.05 * wc.rho_threshold(f, g, method)
    recursion = partial(bare, method, f, g, rho, steps)
    solver = partial(getattr(wc, method), f, g, rho=rho, max_iter=steps, warn=False)
    runs: list[Callable[[], Any]] = [partial(solver, record=record) for record in (False, True)]
    for run in (run() for run in runs):  # all three must do the same work
        np.testing.assert_equal(run.nit, steps)
        np.testing.assert_allclose(run.x, recursion(), atol=1e-9)
    least, *others = best_times(recursion, *runs, budget=1.5, clock=process_time)
    return [1e6 * least / steps, *(seconds / least for seconds in others)]


def report() -> str:
    """Return the table of both methods on each problem."""
    rows = []
    for name, f, g, steps in problems():
        for method in ("admm", "ladmm"):
            microseconds, *ratios = compare(method, f, g, steps)
            rows.append([name, f"`{method}`", f"{microseconds:.0f}", *(f"{r:.2f}" for r in ratios)])
    return table(["problem", "method", "bare step, µs", "`record=False`", "`record=True`"], rows)
