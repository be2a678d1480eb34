"""A numerical search for the worst curvature. Floats propose points, and long floats judge them."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import mpmath
import numpy as np
import sympy as sp
from numpy.random import Generator

from ..._arguments import EPS, Array
from .expressions import derivative, shared_parts, tabulate
from .kinks import find_kinks

_DOUBT = 1e3 * EPS  # what rounded coefficients could account for, per unit of the top eigenvalue


class Estimate(NamedTuple):
    """The worst curvature found, its place, and whether it still grew where the search ended."""

    sigma: float
    point: Array
    is_growing: bool = False


def estimate_curvature(expr: sp.Expr, symbols: list[sp.Symbol], slack: float) -> Estimate:
    """Refuse a pole or a restricted domain, look for a concave kink, and then search the rest."""
    rng, radii = np.random.default_rng(0), _radii(expr)
    try:
        with np.errstate(all="ignore"), mpmath.workdps(400):  # more than a float spans
            kinks, concave = find_kinks(expr, symbols, radii, slack, rng)
            if concave:
                return Estimate(np.inf, concave[0])
            hessian = _Hessian(expr, symbols)
            found = [_across_boxes(hessian, radii, rng)]
            found += [_beside(hessian, kink, radii[0], side) for kink in kinks for side in (-1, 1)]
    except (NameError, NotImplementedError, OverflowError, MemoryError) as error:
        raise ValueError(f"expr or a derivative of it cannot be evaluated: {error!r}") from error
    return _first_worst(found)._replace(is_growing=any(each.is_growing for each in found))


def _radii(expr: sp.Expr) -> list[float]:
    """Return the radii of the boxes to search. A tiny or a huge constant adds more at both ends."""
    sizes = [max(abs(c), 1 / abs(c)) for c in expr.atoms(sp.Rational) if c]
    span = float(min(max(sizes, default=1), 10**40))
    radii = [0.01, 1.0, 10.0, 100.0, 1e3, 1e6]
    while radii[0] > 1 / span:
        radii.insert(0, radii[0] / 100)
    while radii[-1] < 1e3 * span:
        radii.append(radii[-1] * 100)
    return radii


class _Hessian:
    """The second derivatives of an expression, in floats and in long floats."""

    def __init__(self, expr: sp.Expr, symbols: list[sp.Symbol]) -> None:
        self.order = len(symbols)
        gradient = [derivative(expr, x) for x in symbols]
        pairs = combinations_with_replacement(range(self.order), 2)
        entries = [derivative(gradient[i], symbols[j]) for i, j in pairs]
        self._fast = tabulate(entries, symbols)
        self._slow = sp.lambdify(symbols, entries, "mpmath", docstring_limit=0, cse=shared_parts)

    def concavity(self, points: Array, doubt: float = _DOUBT) -> Array:
        """Return minus the least eigenvalue at each point, or NaN where floats give out."""
        entries = self._fast(points)
        usable = np.isfinite(entries).all(axis=1, keepdims=True)
        return np.where(usable.ravel(), self._concavity(entries * usable, doubt), np.nan)

    def judge(self, point: Array) -> float:
        """Return the concavity at one point, free of cancellation within the Hessian's entries."""
        try:
            entries = [float(mpmath.re(h)) for h in self._slow(*map(mpmath.mpf, point))]
        except ZeroDivisionError:
            return 0.0
        concavity = float(self._concavity(np.array([entries]), _DOUBT)[0])
        return concavity if concavity > 1e-100 else 0.0

    def _concavity(self, entries: Array, doubt: float) -> Array:
        matrices = np.zeros((len(entries), self.order, self.order))
        matrices[:, *np.triu_indices(self.order)] = np.nan_to_num(entries)
        eigenvalues = np.linalg.eigvalsh(matrices, "U")
        return np.maximum(-eigenvalues[:, 0] - doubt * np.abs(eigenvalues[:, -1]), 0)


def _across_boxes(hessian: _Hessian, radii: Sequence[float], rng: Generator) -> Estimate:
    """Search nested boxes. If it is worse just beyond the worst point, see how fast it grows."""
    found = [Estimate(0.0, np.zeros(hessian.order))]
    for radius in radii:
        found.append(_in_box(hessian, radius, found[-1].point, rng))
    sigma, point, _ = _first_worst(found)
    # Slow growth needs a longer look, which only long floats can take.
    ends = radii[-1] * _directions(point)
    at_ends = np.nan_to_num(hessian.concavity(ends))
    ray = np.outer([1e6, 1e18, 1e42], ends[at_ends.argmax()])
    far = list(map(hessian.judge, ray)) if at_ends.any() else [0.0]
    is_growing = max(far) > 1.001 * sigma
    if is_growing and 0 < far[0] <= far[1] <= far[2] * (1 + 1e-9):
        return _along(list(map(Estimate, far, ray)))
    here, beyond = hessian.concavity(np.array([point, 1.2 * point]), doubt=0)
    reach = np.abs(point).max()
    if not sigma or (reach < radii[-1] / 4 and beyond <= here * (1 + 1e-6)):
        return Estimate(sigma, point, is_growing)
    inner, middle = (_in_box(hessian, reach / k, point, rng).sigma for k in (16, 4))
    if sigma - middle > max(0.8 * (middle - inner), 0.05 * middle) or sigma > 1e100:
        return Estimate(np.inf, point)
    return Estimate(sigma, point, is_growing or sigma > 1.001 * middle)


def _beside(hessian: _Hessian, kink: Array, finest: float, side: int) -> Estimate:
    """Approach a kink from one side, as closely as its place is known."""
    least = side * max(1e-10 * finest, 1e-13 * np.abs(kink).max())
    points = [kink + k * least * np.sqrt(np.arange(1, len(kink) + 1)) for k in (1e6, 1e3, 1)]
    return _along([Estimate(hessian.judge(point), point) for point in points])


def _along(path: list[Estimate]) -> Estimate:
    """Judge three points on the way to a limit. Gains that do not shrink have no bound."""
    first, second = np.diff([stop.sigma for stop in path])
    sigma, point, _ = path[-1]
    if sigma > 1e100 or second > 0.99 * first > 1e-9 * path[1].sigma:
        return Estimate(np.inf, point)
    return Estimate(sigma, point, True) if min(first, second) > 1e-3 * sigma else _first_worst(path)


def _first_worst(found: list[Estimate]) -> Estimate:
    worst = max(estimate.sigma for estimate in found)
    return next(estimate for estimate in found if estimate.sigma >= worst * (1 - 1e-9))


def _in_box(hessian: _Hessian, radius: float, hint: Array, rng: Generator) -> Estimate:
    """Sample a box, then ever closer to the best points, and judge those that are worth it.

    They are the last leader; the first, in case cancellation drew the search to a false peak; and
    a point beside the origin, where narrow features tend to be. The sample includes the ends of
    the axes and of the ray through `hint`, since it would miss a valley that is narrow far out.
    """
    n = hessian.order
    points = radius * np.vstack([rng.uniform(-1, 1, (4000, n)), _directions(hint)])
    spread, leaders = radius / 4, []
    for _ in range(16 if n == 1 else 50):
        concavity = hessian.concavity(points)
        usable = ~np.isnan(concavity)
        best = points[usable][np.argsort(-concavity[usable])[:10]]
        leaders.append(best)
        nearby = best.repeat(20, axis=0) + spread * rng.standard_normal((20 * len(best), n))
        points = np.vstack([best, nearby.clip(-radius, radius)])
        spread *= 0.35 if n == 1 else 0.7
    worthy = [*leaders[-1][:1], *leaders[0][:1], np.full(n, 1e-28 * min(radius, 0.01))]
    return _first_worst([Estimate(hessian.judge(point), point) for point in worthy])


def _directions(hint: Array) -> Array:
    """Return the points where the axes, and the ray through `hint`, leave the unit box."""
    axes = np.eye(len(hint))
    return np.vstack([axes, -axes, hint / (np.abs(hint).max() or 1)])
