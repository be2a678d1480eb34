"""The search for a Lyapunov function, as the unknown of a semidefinite program."""

import math
from itertools import combinations_with_replacement

import sympy as sp

from .checker import Lyapunov
from .names import OBJECTIVE, RESIDUAL, Name, Point, f_at_x, shift, x
from .program import Program, differences
from .rounding import find_certificate, rounded
from .sdp import solve
from .trace import Trace


def find_lyapunov(trace: Trace, depth: int) -> Lyapunov | None:
    """Look for a V that depends on the latest `depth` steps, and for its certificates.

    If the search breaks down, and so does not show that there is none, it raises `SearchError`.
    """
    terms, residual = _terms(trace, depth), shift(RESIDUAL, 1) ** 2
    now = Program(trace, terms, range(1 - depth, 1))
    terms = [(1 / now.scale(term), term) for term in terms]
    rises = [unit * term for unit, term in terms]
    fall, *falls = (expr - shift(expr, 1) for expr in (OBJECTIVE, *rises))
    step = Program(trace, [fall, residual, *falls], range(1 - depth, 2))
    blocks = step.block(fall, unknowns=falls), now.block(sp.S.Zero, unknowns=rises)
    room = solve(blocks)
    if not room.reaches(1e-7):
        room.require()
        return None

    # Half of the room is spent on making V short, and some more on rounding it.
    short, scale = solve(blocks, margin=room.margin / 2), step.scale(residual)
    for digits in range(max(1, math.floor(-math.log10(room.margin))), 10):
        pairs = zip((rounded(weight, digits) for weight in short.weights), terms, strict=True)
        chosen = [(weight * unit, term) for weight, (unit, term) in pairs if weight]
        V = Lyapunov(chosen, sp.S.Zero, [], []).V
        fall = V - shift(V, 1)
        best = solve([step.block(fall, residual / scale)])
        if best.reaches(0):
            epsilon = sp.Rational(f"{best.margin / 2:.0e}") / scale
            floor = find_certificate(now, V - OBJECTIVE)
            if floor is None:
                continue
            decrease = find_certificate(step, fall - epsilon * residual)
            if decrease:
                return Lyapunov(chosen, epsilon, decrease, floor)
    short.require()
    return None


def _terms(trace: Trace, depth: int) -> list[sp.Expr]:
    """Return what V may add to ζ(xᵗ): heights above tangents, and inner products."""
    states = [("g", "x"), ("f", "x")]
    if trace.meaning[Name("z")] != trace.meaning[Name("z", 1)]:  # the method moves z
        states.append(("f", "z"))
    points = [Point(h, Name(letter, -k)) for k in range(depth) for h, letter in states]
    points = trace.distinct([*points, *(p for p, k in trace.called.items() if -depth < k <= 0)])
    heights = [p.above(x if p.h == "g" else f_at_x) for p in points if p not in (x, f_at_x)]
    vectors = trace.independent([*differences(points), RESIDUAL])
    return heights + [a * b for a, b in combinations_with_replacement(vectors, 2)]
