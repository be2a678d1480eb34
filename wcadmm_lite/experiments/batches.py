"""The paper's methods on a camel, from many starts at once.

A step on two variables costs almost nothing but the interpreter's overhead, which a batch pays
once for all of its runs. Each column of x is one run. The ADMM generators take such an x as it is.
A line search or an inner loop ends at a different time in each column, so the methods of
`solvers/gradient.py` have a version here that masks the columns. A test holds the two together.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from .._arguments import Array
from ..functions.symbolic import Symbolic
from ..solvers import State
from .trials import Row


class _Floats(np.ndarray):
    """An array whose powers round as those of Python's floats do, and so as in a single run."""

    def __pow__(self, exponent: Any) -> Any:  # type: ignore[override]
        return np.float_power(self, exponent)


class Batch:
    """A `Symbolic` function of each column of x, which counts the work of each running column."""

    def __init__(self, function: Symbolic, x0: Array, inner_step: float, min_inner: int) -> None:
        self.function, self.x = function, x0
        self.inner_step, self.min_inner = inner_step, min_inner
        self.running = np.ones(x0.shape[1], bool)
        self.inner, self.gradients, self.values = np.zeros((3, x0.shape[1]), int)

    def __call__(self, x: Array, wanted: Any = True) -> Array:
        self.values += self.running & wanted
        return np.array(self.function._value(*x.view(_Floats)))

    def grad(self, x: Array, wanted: Any = True) -> Array:
        """Return each column's gradient, and charge the columns that wanted it."""
        self.gradients += self.running & wanted
        return np.array(self.function._gradient(*x.view(_Floats)))

    def prox(self, y: Array, step: float) -> Array:
        """Run the loop of `InnerDescent` in each column."""
        going = self.running.copy()
        for k in range(8000):
            gradient = self.grad(self.x, going) + (self.x - y) / step
            if k >= self.min_inner:
                going &= _dots(gradient, gradient) > 1e-2**2
            if not going.any():
                break
            self.x = self.x - self.inner_step * going * gradient
            self.inner += going
        return self.x


def descent_iterates(
    zeta: Batch, start: State, step: float, beta: float = 0.0, overshoot: bool = False
) -> Iterator[State]:
    """Yield the iterates of gradient descent, the heavy ball (`beta`) or Nesterov's method."""
    x, _, v = start
    y, q, direction, value = x, 1.0, v, None
    while True:
        gradient, value = zeta.grad(x), zeta(x) if value is None else value
        direction = beta * direction - gradient
        direction = np.where(_dots(direction, gradient) >= 0, -gradient, direction)
        x, value = _armijo(zeta, x, value, gradient, direction, step)
        if overshoot:
            q_next = (1 + math.sqrt(4 * q * q + 1)) / 2
            x, y, q, value = x + (q - 1) / q_next * (x - y), x, q_next, None
        yield State(x, x, v)


def _armijo(
    zeta: Batch, x: Array, value: Array, gradient: Array, direction: Array, step: Any
) -> tuple[Array, Array]:
    """Halve each column's step until it gains 1e-4 of what the slope promises."""
    slope, trying = 1e-4 * _dots(gradient, direction), zeta.running
    while True:
        trial = x + step * direction
        gain = value - (trial_value := zeta(trial, trying))
        if (unsure := trying & (abs(gain) <= 1e-12 * abs(value))).any():
            by_slopes = -step * _dots(gradient + zeta.grad(trial, unsure), direction) / 2
            gain = np.where(unsure, by_slopes, gain)
        trying = trying & ~(gain >= -step * slope) & (step > 0)
        if not trying.any():
            return trial, trial_value
        step = np.where(trying, step / 2, step)


@np.errstate(all="ignore")
def run_batch(
    iterates: Iterator[State], batch: Batch, zeta: Symbolic, tol: float, max_iter: int
) -> dict[int, Row]:
    """Return the counts and last x of each column, at ‖∇ζ‖ < tol or the limit on steps.

    A column that comes near to overflow is left out.
    """
    ends = {}
    for t, (x, _, _) in enumerate(islice(iterates, max_iter), 1):
        slopes = np.hypot(*np.array(zeta._gradient(*x.view(_Floats))))
        batch.running &= slopes < 1e100
        for k in np.flatnonzero(batch.running & ((slopes < tol) | (t == max_iter))).tolist():
            batch.running[k] = False
            ends[k] = {"outer": t, "inner": int(batch.inner[k]), "x": x[:, k]}
            ends[k] |= {"gradients": int(batch.gradients[k]), "values": int(batch.values[k])}
        if not batch.running.any():
            break
    return ends


def _dots(a: Array, b: Array) -> Array:
    return np.vecdot(a.T, b.T)
