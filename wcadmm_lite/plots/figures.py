"""The still figures that several chapters share."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._arguments import Array
from .._style import BLACK, COLOURS, GREY, PALETTE, finish
from ..solvers import Run


def contours(ax: Any, objective: Callable[[Array], float], radius: float = 2.1) -> None:
    """Draw level curves of a function of two variables on a square around the origin."""
    grid = np.linspace(-radius, radius, 121)
    values = np.array([[objective(np.array([a, b])) for a in grid] for b in grid])
    levels = np.unique(np.quantile(values, np.linspace(0.07, 0.98, 18) ** 2))
    ax.contour(grid, grid, values, levels, colors=GREY, linewidths=0.5, linestyles="solid")
    ax.set(aspect="equal")
    ax.grid(False)


def path(ax: Any, run: Run, method: str, steps: int = 60) -> None:
    """Draw the path of a run with `record="iterates"`, and pick out its first steps.

    They get a band, and a dot each if they are long enough for the dots to stay apart.
    """
    if run.history is None or run.history.x is None:
        raise ValueError('this run kept no iterates; run it again with record="iterates"')
    x, colour = run.history.x, COLOURS[method]
    ax.plot(*x.T, color=colour, lw=0.8)
    first = x[: steps + 1]
    moves = np.linalg.norm(np.diff(first, axis=0), axis=1)
    dots = first[np.append(True, moves > np.ptp(ax.get_xlim()) / 35)]
    ax.plot(*first.T, color=colour, lw=7, alpha=0.3, label=f"first {len(first) - 1} steps")
    ax.plot(*dots.T, ".", color=colour, ms=5)
    ax.plot(*x[-1], "*", color=BLACK, ms=10, label="end")
    finish(ax, "$x_1$", "$x_2$", f"{method}: {run.nit} steps")


def basins(ax: Any, starts: Any, ends: Any, minima: Any, title: str) -> None:
    """Mark each start with the colour and shape of the minimum nearest to where it ended."""
    starts, ends, minima = (np.array(list(points)) for points in (starts, ends, minima))
    reached = np.linalg.norm(ends[:, None] - minima, axis=2).argmin(axis=1)
    for k, (minimum, colour, marker) in enumerate(zip(minima, PALETTE, "os^vD<>", strict=False)):
        ax.scatter(*starts[reached == k].T, s=16, color=colour, marker=marker, lw=0, zorder=2)
        ax.scatter(*minimum, s=170, color=colour, marker="*", edgecolor=BLACK, zorder=3)
    finish(ax, "$x_1$", "$x_2$", title)


def against_time(
    ax: Any, runs: Mapping[str, Run], measure: Callable[[Any], Array], ylabel: str
) -> None:
    """Plot measure(history) for each method against its clock, on logarithmic axes."""
    for k, (method, run) in enumerate(runs.items()):
        if run.history is None:
            raise ValueError(f"the run of {method} kept no history; run it with record=True")
        time, values = run.history.time[1:], measure(run.history)[1:]
        style = ("-", "--", "-.")[k % 3]
        ax.loglog(
            time, np.where(values > 0, values, np.nan), style, color=COLOURS[method], label=method
        )
    finish(ax, "seconds", ylabel)


def stems(ax: Any, vectors: Mapping[str, Array], ylabel: str) -> None:
    """Plot the nonzero entries of some sparse vectors against their index."""
    for (label, x), colour, marker in zip(vectors.items(), PALETTE, "ox+s", strict=False):
        (support,) = np.nonzero(x)
        ax.vlines(support, 0, x[support], color=colour, lw=0.8)
        ax.plot(support, x[support], marker, color=colour, mfc="none", ms=8, label=label)
    ax.axhline(0, color=GREY, lw=0.8)
    finish(ax, "feature $j$", ylabel, xlim=(-1, len(x)))
