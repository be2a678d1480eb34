"""A numerical search for the places where a formula is not smooth, and for what it does there."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.random import Generator

from ..._arguments import Array
from .enclosure import is_positive
from .expressions import derivative, guards, switches, tabulate

_WIDTHS = np.array([1e-4, 1e-5, 1e-6])  # of second differences, as shares of the local scale


def find_kinks(
    expr: sp.Expr, symbols: list[sp.Symbol], radii: Sequence[float], slack: float, rng: Generator
) -> tuple[list[Array], list[Array]]:
    """Return the points where expr may not be smooth, and those where it bends down without bound.

    They are where the formula changes, or a denominator or radicand vanishes. The search starts
    from boxes of the given radii, the least of which sets its resolution. It ignores a gap below
    `slack` times the values nearby, and refuses a pole or a restricted domain.
    """
    value = partial(_real, sp.lambdify(symbols, expr, "mpmath", docstring_limit=0))
    starts = np.vstack([rng.uniform(-radius, radius, (50, len(symbols))) for radius in radii])
    grid = np.vstack([starts.round(), starts])
    for point in _nearest(grid[~np.isfinite(tabulate([expr], symbols)(grid)[:, 0])], radii[0]):
        value(point)  # which tells an overflow from a value that does not exist
    edges = {edge for part in sp.preorder_traversal(expr) for edge in switches(part)}
    points = [
        point
        for edge in sp.ordered(edges | set(dict(guards(expr))))
        if not is_positive(edge, {})
        for point in _nearest(_zeros(edge, symbols, starts, radii), radii[0])
    ]
    concave = []
    for point in points:
        direction = rng.standard_normal(len(symbols))
        direction *= _local_scale(point, points, radii[0]) / np.linalg.norm(direction)
        if _bends_without_bound(value, point, direction, slack):
            concave.append(point)
    return points, concave


def _real(function: Callable[..., Any], point: Array) -> Any:
    try:
        if mpmath.isfinite(value := mpmath.mpf(function(*map(mpmath.mpf, point)))):
            return value
    except (ZeroDivisionError, TypeError, ValueError):  # a pole, a complex number or no case
        pass
    raise _not_finite(point)


def _not_finite(point: Array) -> ValueError:
    return ValueError(
        "expr must be real and finite at every point, as the theory assumes, "
        f"but is not where a variable is about {', '.join(f'{float(x):.4g}' for x in point)}"
    )


def _nearest(points: Array, finest: float) -> Array:
    """Return the dozen distinct points that are nearest to the origin."""
    cells = np.arcsinh(points / finest * 1e-4).round(7)  # to seven digits, or to finest/1000
    points = points[np.unique(cells + 0.0, axis=0, return_index=True)[1]]
    return points[np.argsort(np.abs(points).max(axis=1))[:12]]


def _zeros(expr: sp.Expr, symbols: list[sp.Symbol], points: Array, radii: Sequence[float]) -> Array:
    """Return the zeros that Newton's method reaches from the points."""
    table = tabulate([expr, *(derivative(expr, x) for x in symbols)], symbols)
    length = np.full(len(points), np.inf)
    for _ in range(100):
        value, gradient = np.hsplit(table(points), [1])
        step = value * gradient / (gradient**2).sum(axis=1, keepdims=True)
        moves = np.isfinite(step).all(axis=1)
        points = np.where(moves[:, None], points - step, points)
        length = np.where(moves, np.abs(step).max(axis=1), length)
        if not (length[moves] > 1e-8 * radii[0]).any():
            break
    # Floats are flat around a double zero at the origin, as of 1 − cos(x), and Newton stops short.
    points[(table(points)[:, 0] == 0) & (table(points / np.e)[:, 0] == 0)] = 0
    size = np.abs(points).max(axis=1)
    tolerance = 1e-5 * radii[0] + 1e-7 * np.minimum(size, 1) + 1e-14 * size
    return points[(length < tolerance) & (size < 1e3 * radii[-1])]


def _local_scale(point: Array, points: list[Array], finest: float) -> float:
    """Return a length that is far above the point's rounding error, and reaches no other kink."""
    size = float(np.abs(point).max())
    scale = max(100 * finest, min(size, 1), 1e-3 * size)
    if len(point) > 1:  # then the points lie on curves, and their distances mean nothing
        return scale
    distances = np.abs(np.ravel(points) - point)
    return float(distances[distances > 1e-3 * finest + 1e-7 * size].min(initial=scale))


def _bends_without_bound(
    value: Callable[[Array], Any], point: Array, direction: Array, slack: float
) -> bool:
    """Tell whether second differences at the point grow as they narrow. Refuse a pole there."""
    direction = direction * mpmath.mpf(1)
    rows = np.array([[value(point + k * h * direction) for k in range(-2, 3)] for h in _WIDTHS])
    size = max(abs(value(point + reach * direction)) for reach in (-0.1, 1e-3, 0.1))
    rounding = max(slack, 1e-200) * size
    for side in (1, 3):
        far, near = np.abs(np.diff(rows[:, side]))
        if near > 0.9 * far > 1e-200 * size:  # the values do not settle
            raise _not_finite(point)
    wide, middle, narrow = (-np.diff(rows, 2).min(axis=1) - rounding) / _WIDTHS**2
    return bool(narrow > 1.15 * max(middle, 1.15 * wide, 0))
