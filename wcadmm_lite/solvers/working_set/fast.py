"""The fastest route that the package has to a stationary point."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, nonnegative
from ...functions.guard import is_trusted
from ...functions.losses import Loss
from ...functions.penalties import Penalty
from ..admm import admm, ladmm, starting_points
from ..driver import MAX_ITER, drive
from ..residual import DefaultTolerance
from ..results import Run, State
from .method import WorkingSet, unwrapped
from .separation import NO_MINIMISER, separates

MAX_PASSES = 500


def solve(
    f: Any,
    g: Any,
    x0: ArrayLike | None = None,
    *,
    tol: float | None = None,
    max_iter: int | None = None,
    **options: Any,
) -> Run:
    """Find a d-stationary point of f + g, as fast as the package can, and return the `Run`.

    For one of the package's losses plus one of its penalties, this is a working-set Newton
    method, not the paper's algorithm, and `verify` has no lemmas for it. It never raises the
    objective beyond rounding. Each of its steps ends by measuring the residual on all features,
    in the limit of short proximal steps; `max_iter` counts those steps and is 500 by default.

    Any other pair, subclasses and operators included, goes to `admm` if f has a prox, and
    otherwise to `ladmm`. `x0` and `tol` are as for `admm`, and the other options go to `drive`.

    Examples
    --------
    >>> import numpy as np, wcadmm_lite as wc
    >>> run = wc.solve(wc.LogisticLoss([[-1], [1]], [-1, 1]), wc.L1(0.1), tol=1e-12)
    >>> run.success, np.exp(run.x).round(8)
    (True, array([9.]))
    """
    if is_trusted(f, Loss) and not f.design.is_operator and is_trusted(unwrapped(g)[0], Penalty):
        x = starting_points(f, g, x0=x0)["x0"]
        if x.ndim > 1:
            raise ValueError(f"x0 must have shape ({x.size},), got {x.shape}")
        run = solve_in_units(f, g, x, np.ones(len(x)), tol=tol, max_iter=max_iter, **options)
        if separates(f, g, run.x):
            return replace(run, message=f"{run.message} But {NO_MINIMISER}")
        return run
    fallback: Any = admm if hasattr(f, "prox") else ladmm
    return fallback(
        f, g, x0, tol=tol, max_iter=MAX_ITER if max_iter is None else max_iter, **options
    )


def solve_in_units(
    f: Any,
    g: Any,
    x: Array,
    units: Array,
    *,
    tol: float | None,
    max_iter: int | None,
    **options: Any,
) -> Run:
    """Run the working-set method, with entry j of the residual measured in `units[j]`."""
    method = WorkingSet(f, g, x, units)
    aim = DefaultTolerance(f, g, x)(np.zeros(x.shape)) if tol is None else nonnegative("tol", tol)
    return drive(
        method.iterates(aim),
        f,
        g,
        State.at(x),
        method="solve",
        tol=tol,
        max_iter=MAX_PASSES if max_iter is None else max_iter,
        residual=lambda _: method.residual,  # the driver asks only about the latest point
        **{"stop": lambda *_: aim > 0 and method.residual <= aim, **options},
    )
