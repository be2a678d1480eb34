"""Evaluating a function at a stack of points, one in each row.

On a small problem most of a call's time is the interpreter's, so the package's losses and
penalties take the whole stack at once. Any other function is called point by point.
"""

from typing import Any

import numpy as np

from .._checks import Array
from .guard import is_trusted
from .losses import Loss
from .penalties import Penalty

_SMALL = 50_000  # entries of a data matrix


def values(h: Any, points: Array) -> Array:
    """Return the value at each point."""
    if _is_small_loss(h):
        return h.terms_at(points @ h.A.T) @ h.weights
    if is_trusted(h, Penalty):
        magnitudes = np.abs(points).reshape(len(points), -1)
        return h.profile(magnitudes).sum(axis=1) + points[0].size * h.offset
    return np.array([h(x) for x in points], dtype=float)


def gradients(h: Any, points: Array) -> Array:
    """Return the gradient at each point."""
    if _is_small_loss(h):
        return h.slopes_at(points @ h.A.T) @ h.A
    return np.array([h.grad(x) for x in points])


def proxes(h: Any, points: Array, step: float) -> Array:
    """Return the prox of each point."""
    if is_trusted(h, Penalty):
        return h.prox(points, step)
    return np.array([h.prox(y, step) for y in points])


def _is_small_loss(h: Any) -> bool:
    dense = is_trusted(h, Loss) and isinstance(h.A, np.ndarray)
    return dense and h.A.size <= _SMALL and h.design.centre is None
