"""When to stop: the test of the residual, and the paper's own two rules."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arguments import Array, positive
from ..functions.guard import guarded
from ..functions.protocols import Smooth
from .results import State

Stop = Callable[[State, State], bool]  # given the previous iterate and the new one


def small_residual(excess: Callable[[Array], float]) -> Stop:
    """Return a rule that stops once excess(x), the residual over its tolerance, is at most 1.

    The residual costs as much as a step, so it is tested sparingly while it is far too large.
    """
    steps, due, wait, latest = 0, 1, 1, math.inf

    def stop(previous: State, state: State) -> bool:
        nonlocal steps, due, wait, latest
        steps += 1
        if steps < due:
            return False
        earlier, latest = latest, excess(state.x)
        if latest <= 1:
            return True
        half_way = 100.0  # the steps that, at the present rate, cover half of what is left
        if earlier > 1.001 * latest:
            half_way = wait * math.log(latest) / math.log(earlier / latest) / 2
        wait = max(1, int(min(100, steps // 4, half_way)))
        due = steps + wait
        return False

    return stop


def small_gradient(f: Smooth, g: Smooth, tol: float = 1e-8) -> Stop:
    """Return the paper's rule for smooth problems: stop once ‖∇ζ(x)‖₂ < tol."""
    square, f, g = positive("tol", tol) ** 2, guarded(f, "f"), guarded(g, "g")

    def stop(previous: State, state: State) -> bool:
        gradient = f.grad(state.x) + g.grad(state.x)
        return bool(np.vdot(gradient, gradient) < square)

    return stop


def small_change(tol: float = 1e-4) -> Stop:
    """Return the paper's rule for regression: stop once ‖xᵗ⁺¹ − xᵗ‖ < tol·‖xᵗ‖.

    At the origin the rule reads 0/0, and a run from v⁰ = 0 always spends its first step there.
    This version stops at the origin once x has stayed there for ten steps.
    """
    tol, stays = positive("tol", tol), 0

    def stop(previous: State, state: State) -> bool:
        nonlocal stays
        x, change = previous.x.ravel(), (state.x - previous.x).ravel()
        met, stays = has_settled(float(change.dot(change)), float(x.dot(x)), stays, tol)
        return met

    return stop


def has_settled(change2: Any, size2: Any, stays: Any, tol: float) -> tuple[Any, Any]:
    """Apply `small_change` to squared norms, or to arrays of them for several runs at once.

    Returns the verdict, and the new count of steps in a row at the origin.
    """
    at_origin = change2 + size2 == 0
    stays = (stays % 10 + 1) * at_origin  # counts up to ten there, and is 0 anywhere else
    return (change2 < tol * tol * size2) | (stays == 10), stays
