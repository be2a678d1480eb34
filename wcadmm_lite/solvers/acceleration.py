"""ADMM with quasi-Newton jumps, each kept only if it lowers the merit.

The idea is that of Themelis, Stella and Patrinos (2022). ADMM is the fixed-point iteration
y ← y + r(y) in y = z + v, and L-BFGS estimates where r(y) vanishes.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._arguments import Array
from ..functions.guard import rounding
from ..functions.protocols import Proximable
from .norms import dot
from .results import Accepted, State

SHARE = 1e-4  # of ρ‖r‖², by which a jump must lower the merit
_MEMORY = 15  # pairs that L-BFGS keeps
_LONGEST_PAUSE = 64


class _Point(NamedTuple):
    """What follows from y: the z-step, the next x-step, and the merit with its rounding error."""

    y: Array
    z: Array
    x: Array
    r: Array  # x − z
    r2: float
    merit: float
    noise: float


def quasi_newton_iterates(
    f: Proximable, g: Proximable, start: State, rho: float, weight: float
) -> Iterator[Accepted]:
    """Yield the iterates of accelerated ADMM, whose merit is f(z) + ⟨∇f(z), r⟩ + g(x) + weight‖r‖².

    Each step tries the quasi-Newton point, then one a tenth as far from the plain step. If both
    fail, it forgets its pairs and takes plain steps, twice as many as after the failure before.
    """

    def at(y: Array) -> _Point:
        z = f.prox(y, 1 / rho)
        x = g.prox(2 * z - y, 1 / rho)
        f_z, g_x, r = f(z), g(x), x - z
        merit = f_z + g_x + dot(r, rho * (y - z) + weight * r)
        noise = rounding(f, g) / 2 * (abs(f_z) + abs(g_x) + weight * dot(z, z))
        return _Point(y, z, x, r, dot(r, r), merit, noise)

    x = g.prox(start.z - start.v, 1 / rho)
    here, rejected = at(x + start.v), 0
    pairs: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY)
    wait, pause = 0, 1  # the plain steps still to take, and those due after the next failure
    while True:
        yield Accepted(x, here.z, here.y - here.z, rho, rejected)
        plain, there, rejected = here.y + here.r, None, 0
        if pairs and wait <= 0:
            jump = _quasi_newton(pairs, here.r) - here.r
            for length in (1, 0.1):
                trial = at(plain + length * jump)
                if _pays(here, trial, rho):
                    there = trial
                    if not rejected:
                        pause = 1
                    break
                rejected += 1
            else:
                wait, pause = pause, min(2 * pause, _LONGEST_PAUSE)
                pairs.clear()
        if there is None:
            there, wait = at(plain), wait - 1
        dy, dr = there.y - here.y, here.r - there.r
        if dot(dy, dr) > 1e-12 * dot(dy, dy):  # or the estimate would not stay positive definite
            pairs.append((dy, dr))
        x, here = here.x, there


def _pays(here: _Point, there: _Point, rho: float) -> bool:
    fall, needed = here.merit - there.merit, SHARE * rho * here.r2
    if max(abs(fall), needed) < here.noise:  # the merits differ by rounding alone
        return there.r2 < here.r2
    return fall >= needed


def _quasi_newton(pairs: Sequence[tuple[Array, Array]], r: Array) -> Array:
    """Return the L-BFGS step for the residual r, by the two-loop recursion."""
    shares = []
    for dy, dr in reversed(pairs):
        shares.append(dot(dy, r) / dot(dy, dr))
        r = r - shares[-1] * dr
    dy, dr = pairs[-1]
    r = r * (dot(dy, dr) / dot(dr, dr))
    for (dy, dr), share in zip(pairs, reversed(shares), strict=True):
        r = r + (share - dot(dr, r) / dot(dy, dr)) * dy
    return r
