"""The search for two quadratics on which a method fails, and the exact proof that it does."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice, product

import numpy as np
import sympy as sp

from ..._arguments import Array
from ...solvers import State
from ...solvers.method import Recursion
from ..counterexample import Counterexample, Quadratic, rational
from ..symbols import L, M, rho, sigma
from .recording import Recording, on_floats
from .trace import Trace, trace_start

Pair = tuple[Quadratic, Quadratic]
_START = np.array([[1, 0.5], [0.75, -0.25], [-0.5, 0.125]])  # x, z and v, in no special position
_STEPS, _FAR = 1000, 1e6


def find_divergence(name: str, method: Recursion, trace: Trace) -> Counterexample | None:
    """Return admissible f and g, with ζ strongly convex and least at 0, on which x stays away."""
    opening = trace_start(method, trace.constants, trace.t)  # it has every step size that is used
    value, rounded = float(trace.constants[rho]), partial(on_floats, method)
    for pairs in _candidates(opening):
        growth, steps = _race(rounded, pairs, value)
        order = np.argsort(-growth.clip(max=10), kind="stable")  # the plainest of the clear ones
        for f, g in (pairs[k] for k in order[:2] if growth[k] > 0.999):
            start = _START[:, : f.dimension]
            if admissible(f, g, opening) and stays_away(method, f, g, start, trace):
                x0, z0, v0 = start.copy()
                example = Counterexample(name, value, f, g, x0, z0, v0, rounded, steps)
                history = example.run.history
                if history and _growth(np.abs(history.x).max(axis=1)) > 0.999:
                    return example
    return None


def describe(example: Counterexample) -> str:
    """Say what in a pair of quadratics makes the method fail."""
    if any(example.f.tilt):
        return "The slopes of f and g cancel at 0, but neither of them vanishes there."
    f, g = (" and ".join(f"{c:.4g}" for c in h.curvatures) for h in (example.f, example.g))
    if example.f.dimension == 1:
        return f"f has curvature {f}, and g has {g}."
    return f"f has curvatures {f}, and g has {g} along axes that are turned from those of f."


def admissible(f: Quadratic, g: Quadratic, trace: Trace) -> bool:
    """Tell exactly whether the pair meets the assumptions, and ζ is strongly convex around 0."""
    F, G, c, one = f.hessian, g.hessian, trace.constants, sp.eye(f.dimension)
    weak = [F, c[L] * one - F, G + c[sigma] * one, *([c[M] * one - G] if M in c else [])]
    strict = [F + G, *(one + step * G for step in trace.g_steps)]

    def least(matrix: sp.Matrix) -> sp.Expr:  # for one or two variables, these decide definiteness
        return min(matrix.det(), *matrix.diagonal())

    return min(map(least, weak)) >= 0 and min(map(least, strict)) > 0 and not any(f.tilt + g.tilt)


def stays_away(method: Recursion, f: Quadratic, g: Quadratic, start: Array, trace: Trace) -> bool:
    """Tell exactly whether xᵗ fails to tend to 0.

    On quadratics, a step is an affine map of the n − 1 numbers that the method remembers. So each
    entry of x obeys a linear recurrence of order n at most, and 2n terms determine the shortest.
    It tends to 0 only if all the roots of that recurrence lie inside the unit circle.
    """
    n = trace.memory * f.dimension + 1
    run = Recording(method, f, g, rational(start), trace.constants[rho]).advance(trace.t + 2 * n)
    for entries in zip(*(state.x for state in run.states[-2 * n :]), strict=True):
        system, solved = sp.Matrix([entries[k : k + n + 1] for k in range(n)]).rref()
        if not roots_inside([*-system[: len(solved), len(solved)], sp.S.One]):
            return True
    return False


def roots_inside(p: list[sp.Rational]) -> bool:
    """Tell whether all roots of p[0] + p[1]·r + … have size below 1, by Schur and Cohn's test."""
    while len(p) > 1:
        if abs(ratio := p[0] / p[-1]) >= 1:
            return False
        p = [a - ratio * b for a, b in zip(p[1:], p[-2::-1], strict=True)]
    return True


def _candidates(trace: Trace) -> Iterator[list[Pair]]:
    """Yield pairs in one variable and then in two, at the edges of what the assumptions allow."""
    c, almost = trace.constants, sp.Rational(999, 1000)
    soft = min([c[sigma], *(almost / step for step in trace.g_steps)])
    stiff = [c[M]] if M in c else [c[L] * 10**k for k in (0, 1, 2, 4)]
    pairs = [
        (Quadratic([F], [0]), Quadratic([G], [0]))
        for F in (c[L], c[L] / 2, 0)
        for G in (-min(soft, almost * F), -min(soft, F / 2), stiff[0] / 2, *stiff)
        if F + G > 0
    ]
    yield [*pairs, (Quadratic([c[L]], [c[L]]), Quadratic([stiff[0]], [-c[L]]))]

    # f is flat along one axis. g bends down along a line that leans towards it, and up across.
    pairs, bend = [], min(soft, c[L] * 9 / 10)
    for lean, top in product((0.4, 0.7, 0.9, 0.99, 0.9999), stiff):
        # ζ is strongly convex if the angle's squared sine exceeds this limit.
        limit = bend * (c[L] + top) / (c[L] * (bend + top))
        angle = math.acos(lean * math.sqrt(1 - limit))
        slope = sp.Rational(math.tan(angle / 2)).limit_denominator(1000)
        u = sp.Matrix([1 - slope**2, 2 * slope]) / (1 + slope**2)  # an exact unit vector
        G = top * sp.eye(2) - (top + bend) * u * u.T
        pairs.append((Quadratic(sp.diag(0, c[L]), [0, 0]), Quadratic(G, [0, 0])))
    if pairs := [pair for pair in pairs if admissible(*pair, trace)]:
        yield pairs


def _race(method: Recursion, pairs: list[Pair], value: float) -> tuple[Array, int]:
    """Run the method on all pairs until one is far out. Return each one's growth, and the steps."""
    f, g = (  # each is the sum of its quadratics, in separate variables
        Quadratic(sp.diag(*(h.hessian for h in column)), [c for h in column for c in h.tilt])
        for column in zip(*pairs, strict=True)
    )
    start, sizes = State(*np.tile(_START[:, : pairs[0][0].dimension], len(pairs))), []
    for state in islice(method(f, g, start, value), _STEPS):
        sizes.append(np.abs(state.x).reshape(len(pairs), -1).max(axis=1))
        if len(sizes) >= 8 and not sizes[-1].max() < _FAR:
            break
    return _growth(np.array(sizes)), len(sizes)


def _growth(sizes: Array) -> Array:
    """Compare the largest size in a run's last quarter with that in its second."""
    _, earlier, _, later = (part.max(axis=0) for part in np.array_split(sizes, 4))
    return later / (earlier + 1e-12)
