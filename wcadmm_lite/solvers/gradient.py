"""The paper's baselines for smooth problems, and its inner gradient loop for the x-step."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, count, finite_array, positive
from ..functions.guard import guarded, trusted
from ..functions.protocols import Smooth, constant
from .results import State


def gradient_descent_iterates(zeta: Smooth, start: State, step: float) -> Iterator[State]:
    """Yield the iterates of gradient descent, with Armijo's rule from `step`."""
    x, _, v = start
    value = zeta(x)
    while True:
        gradient = zeta.grad(x)
        x, value = _armijo(zeta, x, value, gradient, -gradient, step)
        yield State(x, x, v)


def heavy_ball_iterates(
    zeta: Smooth, start: State, step: float, beta: float = 0.1
) -> Iterator[State]:
    """Yield the iterates of the heavy ball method, with Armijo's rule from `step`."""
    x, _, v = start
    value, direction = zeta(x), np.zeros(x.shape)
    while True:
        gradient = zeta.grad(x)
        direction = beta * direction - gradient
        if np.vdot(direction, gradient) >= 0:  # no step along an uphill direction passes the test
            direction = -gradient
        x, value = _armijo(zeta, x, value, gradient, direction, step)
        yield State(x, x, v)


def nesterov_iterates(zeta: Smooth, start: State, step: float) -> Iterator[State]:
    """Yield the iterates of Nesterov's method, with Armijo's rule from `step`."""
    x, _, v = start
    y, q = x, 1.0
    while True:
        gradient = zeta.grad(x)
        y_next, _ = _armijo(zeta, x, zeta(x), gradient, -gradient, step)
        q_next = (1 + math.sqrt(4 * q * q + 1)) / 2
        x = y_next + (q - 1) / q_next * (y_next - y)
        y, q = y_next, q_next
        yield State(x, x, v)


def _armijo(
    zeta: Smooth, x: Array, value: float, gradient: Array, direction: Array, step: float
) -> tuple[Array, float]:
    """Halve the step until it gains 1e-4 of what the slope promises."""
    slope = 1e-4 * float(np.vdot(gradient, direction))
    while True:
        trial = x + step * direction
        gain = value - (trial_value := zeta(trial))
        if abs(gain) <= 1e-12 * abs(value):
            # The values differ by little more than rounding: take the gain from the slopes.
            gain = -step * float(np.vdot(gradient + zeta.grad(trial), direction)) / 2
        if gain >= -step * slope or not step:
            return trial, trial_value
        step /= 2


@trusted
class InnerDescent:
    """A smooth g whose prox is the paper's inner gradient loop (Algorithms S1 and S3).

    Each call resumes from the last result, beginning at `x0`, and takes steps of length `step`
    until the subproblem's gradient is below `tol`, but at least `min_steps` and at most 8000.
    `steps` counts them all. Use a new object for each run.
    """

    exact_prox = False  # so `verify` applies no lemma that needs an exact x-step

    def __init__(
        self, g: Smooth, x0: ArrayLike, step: float, min_steps: int = 0, tol: float = 1e-2
    ) -> None:
        self.g, self.x, self.steps = guarded(g, "g"), np.array(finite_array("x0", x0)), 0
        self.step, self.tol = positive("step", step), positive("tol", tol)
        self.min_steps, self.modulus = count("min_steps", min_steps), constant(g, "modulus")
        self.grad = self.g.grad

    def __call__(self, x: Array) -> float:
        return self.g(x)

    def prox(self, y: Array, step: float) -> Array:
        """Approximate the minimiser of g(x) + ‖x − y‖²/(2·step)."""
        x = self.x
        for k in range(8000):
            gradient = self.grad(x) + (x - y) / step
            if k >= self.min_steps and not np.vdot(gradient, gradient) > self.tol**2:
                break
            x = x - self.step * gradient
            self.steps += 1
        self.x = x
        return x
