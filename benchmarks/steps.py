"""What a step of `admm` or `ladmm` costs: beside the bare recursion, and on large images."""

from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from time import process_time
from typing import Any

import numpy as np

import wcadmm_lite as wc
from wcadmm_lite.experiments import StarField, star_field

from .cases import logistic
from .measuring import best_times, peak_bytes
from .results import Table

STAR_PENALTY = wc.MCP(0.08, gamma=15)  # as in the book


def problems() -> Iterator[tuple[str, Any, Any, int]]:
    """Yield a name, f, g, and a number of steps that is too small for convergence."""
    A = np.random.default_rng(0).standard_normal((20, 5)) * np.geomspace(1, 0.1, 5)
    yield "least squares, 20 × 5", wc.LeastSquares(A, A.sum(axis=1)), wc.LogPenalty(1e-4), 250
    yield "logistic, 1200 × 300", *logistic(0, n=300), 100
    yield "stars, 128 × 128", star_field(128).f, STAR_PENALTY, 100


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
    runs = [partial(solver, record=record) for record in (False, True)]
    for result in (run() for run in runs):  # all three must do the same work
        np.testing.assert_equal(result.nit, steps)
        np.testing.assert_allclose(result.x, recursion(), atol=1e-9)
    least, *others = best_times(recursion, *runs, budget=1.5, clock=process_time)
    return [1e6 * least / steps, *(seconds / least for seconds in others)]


def over_products(steps: int = 500) -> float:
    """Return the time of a LADMM step on the logistic problem over that of its two products."""
    f, g = logistic(0, n=300)
    A, x, r = f.A, np.ones(300), np.ones(1200)
    run = partial(wc.ladmm, f, g, max_iter=steps, record=False, warn=False)
    times = best_times(run, lambda: [(A @ x, A.T @ r) for _ in range(steps)], clock=process_time)
    return times[0] / times[1]


def measure() -> dict[str, Table]:
    """Return the table of both methods on each problem."""
    rows = [
        [name, f"`{method}`", *compare(method, f, g, steps)]
        for name, f, g, steps in problems()
        for method in ("admm", "ladmm")
    ]
    columns = {"problem": "", "method": "", "bare step, µs": ".0f"}
    return {
        "summary": Table(columns | {"`record=False`": ".2f", "`record=True`": ".2f"}, rows),
        "products": Table({"a LADMM step over its two products": ".2f"}, [[over_products()]]),
    }


def deblur(sky: StarField, record: bool, steps: int) -> None:
    """Take a fixed number of steps, with the penalty and the ρ of the book's star field."""
    rho = 1.05 * wc.rho_threshold(sky.f, STAR_PENALTY, "admm", rule="best")
    wc.admm(sky.f, STAR_PENALTY, rho=rho, tol=1e-4, max_iter=steps, record=record, warn=False)


def image_costs(record: bool, steps: int = 100) -> list[float]:
    """Return the milliseconds of a step at two sizes, their ratio, and the memory in images."""
    skies = star_field(128), star_field(512)
    runs = (partial(deblur, sky, record, steps) for sky in skies)
    # On a busy machine the wall clock would favour the small image, whose run can fit in a lull.
    small, large = (1000 * seconds / steps for seconds in best_times(*runs, clock=process_time))
    peak = peak_bytes(lambda: deblur(star_field(512), record, steps))  # with the problem's arrays
    return [small, large, large / small, peak / skies[1].image.nbytes]


def on_images() -> dict[str, Table]:
    """Return the table of costs, with the history and without."""
    rows = [[f"`record={record}`", *image_costs(record)] for record in (True, False)]
    headings = "ms a step, 128 × 128", "512 × 512", "growth", "peak memory, in images"
    return {"summary": Table({"history": ""} | dict.fromkeys(headings, ".3g"), rows)}
