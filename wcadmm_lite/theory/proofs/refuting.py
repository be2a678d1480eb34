"""From a worst case to functions on which a claim fails, and the exact proof that it does."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np
import sympy as sp

from ..._arguments import Array
from ...solvers.method import Recursion
from ..counterexample import Counterexample, Interpolant, SmoothInterpolant, rational
from ..symbols import L, M, rho, sigma
from . import limits
from .names import Name, Point
from .program import step_program
from .recording import Recording, on_floats
from .trace import Trace, trace_start

_STILL = 1e-3  # a worst case has size 1 and a few digits, so a smaller move than this is none


def counterexamples(
    goal: sp.Expr, name: str, method: Recursion, failed: Trace
) -> Iterator[tuple[Counterexample, str]]:
    """Yield runs that break the claim exactly, in few dimensions, with their functions' shape."""
    given, t = failed.constants, failed.t
    trace = trace_start(method, given, t, failed.start)
    if not goal.free_symbols <= {*trace.meaning, *given}:
        return
    # The worst case needs a g whose prox is unique, so it bends by less than 1/step.
    bend = min([given[sigma], *(sp.Rational(9999, 10000) / step for step in trace.g_steps)])
    trace = replace(trace, constants=given | {sigma: bend})
    try:
        program = step_program(trace, goal)
        solution = program.least(goal)
    except limits.SearchError:
        return
    if not solution.margin < 0 or {p.h for p in program.points} != {"f", "g"}:
        return

    def samples(h: str, rank: int) -> list[Array]:
        """Return the places, values and slopes of f or g in the worst case."""
        rows = [(p.place, p.value, p.slope) for p in program.points if p.h == h]
        return [program.data(solution, rank, column) for column in zip(*rows, strict=True)]

    for rank in range(1, min(len(solution.gram), limits.DIMENSIONS) + 1):
        f = SmoothInterpolant(samples("f", rank), sp.S.Zero, 0, given[L])
        kind = SmoothInterpolant if M in given else Interpolant
        g = kind(samples("g", rank), bend, given[sigma], given.get(M, sp.oo))
        x0, z0, v0 = rational(program.data(solution, rank, [Name(c, -t) for c in "xzv"]))
        start = trace.start.state(x0, z0, v0, f, given[rho])
        run = Recording(method, f, g, start, given[rho]).advance(t + 1)
        if _exactly([goal], run, trace)[0] >= 0:
            continue
        premises = _exactly([fact.slack(trace) for fact in program.facts], run, trace)
        calls = [call for calls in run.calls for call in calls if call.h == "f" or M in given]
        premises += [-max(abs(run.functions[c.h].grad(c.place) - c.slope)) for c in calls]
        if all(premise >= 0 for premise in premises):
            x0, z0, v0 = (vector.astype(float) for vector in start)
            rounded = partial(on_floats, method)
            example = Counterexample(name, float(given[rho]), f, g, x0, z0, v0, rounded, t + 1)
            shapes = [_shape(h, program.points, run, trace) for h in "fg"]
            yield example, f"Along the run, {', and '.join(shapes)}."


def _exactly(slacks: list[sp.Expr], run: Recording, trace: Trace) -> list[sp.Expr]:
    """Evaluate expressions on an exact run, one coordinate at a time."""
    known, n = sp.Tuple(*slacks).xreplace(trace.constants), len(run.states[0].x)
    data = {s: run.read(s, trace.t, trace.proxes) for s in known.free_symbols}
    parts = [{s: u / n if s.is_value else u[k] for s, u in data.items()} for k in range(n)]
    return [sum(slack.xreplace(part) for part in parts) for slack in known]


def _shape(h: str, points: list[Point], run: Recording, trace: Trace) -> str:
    """Describe the curvature of f or g, as that of a parabola as high above each tangent."""
    unit = float(trace.constants[L] if h == "f" else trace.constants[rho] + trace.constants[L])
    names = [(p.place, p.value, p.slope) for p in points if p.h == h]
    data = [[np.array(run.read(s, trace.t, trace.proxes), float) for s in row] for row in names]
    curvatures, kink = [], False
    for (a, at_a, slope), (b, at_b, other) in permutations(data, 2):
        if (distance := np.linalg.norm(b - a)) > _STILL:
            curvature = 2 * (at_b - at_a - slope @ (b - a)) / distance**2
            curvatures.append(round(curvature / unit, 4) * unit + 0)
        elif h == "g" and M not in trace.constants:
            kink = kink or bool(np.linalg.norm(other - slope) > 10 * unit * _STILL)
    ends = dict.fromkeys(f"{pick(curvatures):.3g}" for pick in (min, max) if curvatures)
    traits = [f"curvature {' to '.join(ends)}"] if ends else []
    traits += ["a kink at which x stays"] if kink else []
    return f"{h} has {' and '.join(traits)}" if traits else f"{h} is met at one place only"
