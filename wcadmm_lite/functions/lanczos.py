"""The largest singular value of a linear map, from a limited number of products with it."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh_tridiagonal, norm

from .._arguments import Array, finite_array

MAX_STEPS = 1000  # each is one product with the map and one with its transpose
Product = Callable[[Array], Array]


def largest_singular_value(dot: Product, tdot: Product, columns: int, tol: float) -> float:
    """Run Lanczos's method until its relative residual is below `tol`, or for `MAX_STEPS` steps.

    Its value approaches the answer from below. If the largest singular values are too crowded
    for it to converge, it is raised by all that it is likely to lack, which is about 0.01%.

    This is the form of Golub and Kahan, which multiplies only unit vectors. So no scale is
    squared, and nothing underflows in a map that works in single precision.
    """
    v, _ = _unit(np.random.default_rng(0).standard_normal(columns))
    u, alpha = _unit(dot(v))
    entries = []  # of a bidiagonal matrix, whose singular values approach the map's
    for step in range(1, MAX_STEPS + 1):
        v, beta = _unit(tdot(u) - alpha * v)
        entries += [alpha, beta]
        if step < 20 or step % 10 == 0:
            value, residual = _leading_pair(np.array(entries))
            if residual <= tol:
                return value
        u, alpha = _unit(dot(v) - beta * u)
    # From a random start, the chance that the square lacks a share ε after k steps is at most about
    # √n·exp(−(2k − 1)√ε) (Kuczyński and Woźniakowski, 1992). Make that chance 10⁻⁹.
    share = (math.log(1e9 * math.sqrt(columns)) / (2 * MAX_STEPS - 1)) ** 2
    return value / math.sqrt(1 - share)


def _unit(vector: Array) -> tuple[Array, float]:
    """Return the direction and the length of a vector. Zero stays zero."""
    length = float(norm(finite_array("a product with A", vector), check_finite=False))
    return vector / (length or 1), length


def _leading_pair(entries: Array) -> tuple[float, float]:
    """Return the largest singular value so far, and the relative residual of its square."""
    scale = float(entries.max())
    if not scale:
        return 0.0, 0.0
    alpha, beta = entries[::2] / scale, entries[1::2] / scale
    diagonal, beside, last = alpha**2 + np.append(0, beta[:-1] ** 2), alpha * beta, len(alpha) - 1
    values, vectors = eigh_tridiagonal(diagonal, beside[:-1], select="i", select_range=(last, last))
    return scale * math.sqrt(values[0]), abs(beside[-1] * vectors[-1, 0]) / values[0]
