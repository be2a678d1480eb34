"""ADMM whose subproblems are solved by an inner method, only as well as the step deserves."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arguments import Array
from ..functions.guard import machine_epsilon, trusted
from ..functions.protocols import Smooth, Term
from .admm import admm_iterates
from .method import Constants, Recursion
from .norms import norm
from .results import State

_MAX_INNER = 1000


def inexact_iterates(
    f: Term,
    g: Term,
    start: State,
    rho: float,
    tau: float,
    tau_x: float = 0.0,
    method: Recursion = admm_iterates,
) -> Iterator[State]:
    """Yield the iterates of `method` with relative errors τ in the z-step and τₓ in the x-step.

    A step with a positive error uses only `grad`, and one with none is left as it is.
    """
    rough_f = RelativeProx(f, start.z, tau) if tau else f
    rough_g = RelativeProx(g, start.x, tau_x) if tau_x else g
    yield from method(rough_f, rough_g, start, rho)


def inexact_bound(c: Constants) -> Any:
    """Return the ρ above which the z-step gains more than its error and the v-step can cost."""
    return c.L / (c.sqrt((1 - 2 * c.tau) / 2) - 2 * c.tau)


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
