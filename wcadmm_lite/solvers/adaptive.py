"""ADMM and its linearized forms with a ρ that they find for themselves."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arguments import Array
from ..functions.guard import rounding
from ..functions.protocols import Smooth, Term
from .admm import METHODS, admm_iterates
from .method import Recursion
from .norms import dot, square
from .results import Accepted, State

SHARE = 1 / 100  # of ρ times the squared step, by which the Lagrangian must fall
_PATIENCE = 10  # clear falls after which ρ is halved
_MAX_REJECTED = 300  # in one step; then the run stalls


def adaptive_iterates(
    f: Term,
    g: Term,
    start: State,
    rho: float,
    method: Recursion = admm_iterates,
    linearized_g: bool = False,
) -> Iterator[Accepted]:
    """Yield the steps of `method` that lower the Lagrangian enough, and leave it above ζ(x).

    A rejected step is tried again from the restart at the last x. Only if that fails too was ρ at
    fault, and it is doubled. After ten clear falls in a row it is halved, down to 2⁻⁴⁰ of its first
    value. Unless the z-step is exact, v lags a step behind and needs restarts however large ρ is,
    so then only a doubling breaks the row. The start must be a restart: z = x and v = ∇f(x)/ρ.
    """
    state, level = start, f(start.x) + g(start.x)  # the level is the last accepted Lagrangian
    least_rho, falls = 2.0**-40 * rho, 0
    exact_z = any(known.iterates is method and known.dual_identity for known in METHODS.values())
    while True:
        for rejected in range(_MAX_REJECTED):
            trial = next(method(f, g, state, rho))
            verdict = _judge(f, g, state, trial, rho, level, linearized_g)
            if verdict.accepted:
                break
            if rejected:
                rho = 2 * rho
            if rejected or exact_z:
                falls = 0
            state = State(state.x, state.x, f.grad(state.x) / rho)
        else:
            return
        state, level = trial, verdict.lagrangian
        if verdict.clear:
            falls += 1
        yield Accepted(state.x, state.z, state.v, rho, rejected)
        if falls == _PATIENCE and rho > least_rho:  # the multiplier ρv stays as it is
            state, rho, falls = state._replace(v=2 * state.v), rho / 2, 0


class _Verdict(NamedTuple):
    accepted: bool
    clear: bool  # whether the values could tell
    lagrangian: float


def _judge(
    f: Term, g: Term, state: State, trial: State, rho: float, level: float, linearized_g: bool
) -> _Verdict:
    x, z, v = trial
    f_z, g_x, gap = f(z), g(x), x - z
    lagrangian = f_z + g_x + rho * dot(gap, v + gap / 2)
    size = abs(f_z) + abs(g_x) + rho * (square(x) + square(z) + square(v))
    lost = rounding(f, g)
    move, noise = rho * (square(x - state.x) + square(gap)), lost * size / 2
    if not (math.isfinite(size) and f(x) + g_x - noise <= lagrangian):
        return _Verdict(False, True, lagrangian)
    if move > noise:
        return _Verdict(lagrangian <= level - SHARE * move, True, lagrangian)
    # The values differ by rounding alone, so ask whether the gradients changed slowly enough.
    moves = [(f, state.z, z), (g, state.x, x)] if linearized_g else [(f, state.z, z)]
    gentle = all(
        square(h.grad(b) - h.grad(a)) <= rho**2 / 5 * square(b - a) + lost**2 * rho * size
        for h, a, b in moves
    )
    return _Verdict(gentle, False, lagrangian)


def first_rho(x: Array, *smooth: Smooth) -> float:
    """Return a first guess at ρ, in the problem's own units: the curvature beside the start."""
    guess = 0.0
    for h in smooth:
        slope = h.grad(x)
        direction = slope if slope.any() else np.ones(x.shape)
        move = -1e-3 * (1 + np.abs(x).max()) / np.abs(direction).max() * direction
        change = square(h.grad(x + move) - slope) or 1e-6 * square(slope)  # if h is flat here
        guess += math.sqrt(change / square(move))
    return guess if 0 < guess < math.inf else 1.0
