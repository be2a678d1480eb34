"""Inner products and norms of arrays of any shape."""

import numpy as np

from .._arguments import Array


def dot(a: Array, b: Array) -> float:
    """Return ⟨a, b⟩."""
    return float(np.vdot(a, b))


def square(u: Array) -> float:
    """Return ‖u‖²."""
    return float(np.vdot(u, u))


def norm(u: Array) -> float:
    """Return ‖u‖."""
    return square(u) ** 0.5
