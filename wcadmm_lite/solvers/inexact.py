"""ADMM whose subproblems are solved by an inner method, only as well as the step deserves."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import Array
from ..functions.guard import machine_epsilon, trusted
from ..functions.protocols import Smooth
from .norms import norm
from .recursions import Method, admm_iterates
from .results import State

_MAX_INNER = 1000


def inexact_iterates(
    f: Any,
    g: Any,
    start: State,
    rho: float,
    tau: float,
    tau_x: float = 0.0,
    method: Method = admm_iterates,
) -> Iterator[State]:
    """Yield the iterates of `method` with relative errors τ in the z-step and τₓ in the x-step.

    A step with a positive error uses only `grad`, and one with none is left as it is.
    """
    f = RelativeProx(f, start.z, tau) if tau else f
    g = RelativeProx(g, start.x, tau_x) if tau_x else g
    yield from method(f, g, start, rho)


@trusted
class RelativeProx:
    """A prox by gradient descent from the last result, ended by a relative test.

    It stops at the first u whose error e = ∇h(u) + ρ(u − y) has ‖e‖ ≤ τρ‖u − last‖, or is lost
    in rounding. Each step's length comes from the curvature that the step before it met.
    """

    exact_prox = False  # so `verify` does not take it for a faulty prox

    def __init__(self, h: Smooth, start: Array, tau: float) -> None:
        self.h, self.tau = h, tau
        self.last, self.last_slope = start, h.grad(start)

    def __call__(self, u: Array) -> float:
        return self.h(u)

    def prox(self, y: Array, step: float) -> Array:
        """Approximate the minimiser of step·h(u) + ‖u − y‖²/2, given that it is strongly convex."""
        u, slope, length = self.last, self.last_slope, 1.0
        error = step * slope + u - y  # e/ρ
        rounding = 4 * machine_epsilon(self.h) * (norm(u) + norm(y))
        for _ in range(_MAX_INNER):
            if not norm(error) > max(self.tau * norm(u - self.last), rounding):
                break
            trial = u - length * error
            trial_slope = self.h.grad(trial)
            trial_error = step * trial_slope + trial - y
            if norm(trial_error) < norm(error):
                change = error - trial_error
                length *= float(np.vdot(error, change) / np.vdot(change, change))
                u, slope, error = trial, trial_slope, trial_error
            else:
                length /= 2
                if length * norm(error) < rounding:
                    break
        self.last, self.last_slope = u, slope
        return u
