"""Deciding a reader's claim about one step, for all admissible f and g."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ...functions.symbolic.expressions import decimal
from ...solvers.admm import METHODS
from ...solvers.method import Recursion
from .. import symbols as q
from ..lemma import Lemma
from ..verification import verify
from .checker import Certificate, flaw
from .limits import SearchError
from .names import QUANTITIES, Name
from .program import step_program
from .proof import Estimate, Proof, assumptions, listed, setting
from .refuting import counterexamples
from .rounding import find_certificate
from .sdp import Block, solve
from .trace import (
    Constants,
    Trace,
    find_method,
    read_constants,
    trace_start,
    trace_steps,
    unread_start,
)

_SUPPORTED = (
    "supported are claims a <= b or a >= b that are linear in dL, dx2, dz2 and dz2_prev and the "
    "other quantities of a step, with no constant term, and with coefficients in the constants"
)
_HISTORY = 3  # little is gained from more steps of history
# The demand μ ≤ 1. If z never moves, nothing else bounds μ.
_CAP = Block((np.ones((1, 1)), np.zeros(0)), (np.ones((1, 1)), np.zeros(0)), [], [])


def prove(claim: Any, method: str | Recursion, at: Mapping[Any, Any]) -> Proof:
    """Prove or refute a claim for every convex f with constant L and every g with modulus σ.

    A semidefinite program proposes multipliers or a worst case, and neither is trusted. "proved"
    means that the multipliers passed in exact rational arithmetic. "refuted" means that the method,
    run exactly on the counterexample, met the assumptions and failed the claim, and that `verify`
    sees the failure too. Anything else is "undecided". The result is a `Proof`.

    If the claim mentions a part of the start that the method never reads, and is not proved for
    every value of it, that part is set as `State.at` sets it. The verdict says so.

    Parameters
    ----------
    claim : SymPy inequality or Lemma
        Linear in `dL`, `dx2`, `dz2`, `dz2_prev` and the other quantities. It is about the steps on
        which `verify` checks it, and the verdict names them. A lemma's hypothesis is not used.
    method : "admm", "ladmm", "ladmm-g" or a generator function
        See `prove_convergence`.
    at : dict
        Numbers for `rho`, `L` and `sigma`, and for `M` if g is smooth. A float means the decimal
        that it prints as.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> from wcadmm_lite.theory import L, dL, rho, sigma
    >>> wc.prove(dL <= 0, "admm", at={rho: 1, L: 1, sigma: 0.5}).status
    'proved'
    >>> wc.prove(dL <= 0, "admm", at={rho: 0.99, L: 1, sigma: 0.5}).status
    'refuted'
    """
    if not isinstance(claim, Lemma | sp.LessThan | sp.GreaterThan):
        raise TypeError(f"got {claim!r}, but {_SUPPORTED}")
    lemma, constants, (name, method) = Lemma.of(claim), read_constants(at), find_method(method)
    slack = _linear(decimal(lemma.claim.gts) - decimal(lemma.claim.lts), constants)
    near = {s: _below(value) for s, value in constants.items()}
    goal = _spelled(slack)
    traces, steps = traces_for(lemma, name, method, near)
    where, verdict = setting(name, constants), partial(Proof, assumptions=assumptions(constants))
    exact = near == constants and all(slack.diff(s).is_Rational for s in QUANTITIES)

    certificates, obstacle = _certificates(goal, traces, exact)
    if obstacle:
        traces, ties = _tie_unread(goal, method, traces)
        if ties:
            certificates, obstacle = _certificates(goal, traces, exact)
            steps += ties
    if not obstacle:
        return verdict("proved", f"It holds for {where}, {steps}.", lemma, certificates)

    covered = [trace for trace in traces if trace.t >= (lemma.first_step or 0)]
    for trace in sorted(covered, key=lambda trace: trace.start.on_track):
        for example, shape in counterexamples(goal, name, method, trace):
            check = verify(example.run, lemma, first_step=trace.t)[0]
            if check.held is False:
                how = f"it fails by {-check.slack[0]:.3g} at step {trace.t} of a run"
                lines = f"For {where}, {how}.", _blame(goal, method, traces, trace, exact), shape
                reason = "\n".join(filter(None, lines))
                return verdict("refuted", reason, lemma, counterexample=example)
    return verdict("undecided", f"For {where}, {steps}, {obstacle}.", lemma)


def worst_case(quantity: Any, method: str | Recursion, at: Mapping[Any, Any]) -> float:
    """Estimate the largest value that a quantity can take in one step with ‖Δz‖² ≤ 1.

    This is the semidefinite program's floating-point answer, not a proof, and is good to about
    six digits of the quantity's largest term. It is infinite if the quantity is unbounded. If
    the solver does not reach its accuracy, that is an error. The arguments are as for `prove`.
    The result is a float, which prints with its assumptions.

    Examples
    --------
    >>> from wcadmm_lite.theory import L, dL, rho, sigma, worst_case
    >>> round(worst_case(dL, "admm", at={rho: 0.8, L: 1, sigma: 0.3}), 6)
    0.35
    """
    if not isinstance(quantity, sp.Expr):
        raise TypeError(f"quantity must be an expression such as dL, got {quantity!r}")
    constants, (name, method) = read_constants(at), find_method(method)
    goal = _spelled(-_linear(decimal(quantity), constants))
    lemma = Lemma("", sp.Le(quantity, 0, evaluate=False))
    traces, steps = traces_for(lemma, name, method, {s: _below(c) for s, c in constants.items()})
    traces, ties = _tie_unread(goal + QUANTITIES[q.dz2], method, traces)
    worst = 0.0
    for trace in traces[::-1]:  # the later steps come first, since they are the better posed
        if worst < np.inf:
            worst = max(worst, _largest(goal, trace))
    estimate = Estimate(worst)
    estimate.scope = [
        f"This estimates the largest {quantity} with ‖Δz‖² ≤ 1, and is not a proof.",
        f"It is for {setting(name, constants)}, {steps}{ties}.",
        *listed(assumptions(constants)),
    ]
    return estimate


def _largest(goal: sp.Expr, trace: Trace) -> float:
    """Estimate the largest value of −goal on the traced step, if ‖Δz‖² ≤ 1."""
    program = step_program(trace, goal, QUANTITIES[q.dz2])
    scale = program.scale(goal)
    blocks = [program.block(goal / scale, program.energy * QUANTITIES[q.dz2])]
    solution = solve(blocks)
    if solution.status.endswith("DualInfeasible"):
        solution = solve(blocks := [*blocks, _CAP])
    if solution.status.startswith("Almost"):
        solution = solve(blocks, tol=1e-6)
    if solution.status == "PrimalInfeasible":
        return np.inf
    if solution.status != "Solved":
        raise SearchError(
            f"the semidefinite solver ended as {solution.status} on step {trace.t}, so there is "
            "no estimate. The quantity may be unbounded; `prove` can test a bound on it"
        )
    return -solution.margin * float(scale * program.energy)


def traces_for(
    lemma: Lemma, name: str, method: Recursion, constants: Constants
) -> tuple[list[Trace], str]:
    """Return traces of all the steps that a lemma speaks of, and a phrase that names them."""
    first = min(lemma.begins(on_track=False), _HISTORY)
    on_track = name in METHODS and METHODS[name].dual_identity and lemma.begins(True) < first
    steps = f"at every step t ≥ {first}"
    if on_track:
        steps += f", and at t = {first - 1} if v⁰ = ∇f(z⁰)/ρ"
    return trace_steps(method, constants, first, on_track), steps


def _linear(expr: sp.Expr, constants: Constants) -> sp.Expr:
    """Return the expression at the constants, provided that it has the supported form."""
    numeric = sp.expand(expr.xreplace(q.DEFINITIONS).xreplace(constants))
    weights = {s: numeric.coeff(s) for s in QUANTITIES}
    linear = sp.Add(*(weight * s for s, weight in weights.items()))
    if not all(w.is_number and w.is_real for w in weights.values()) or sp.expand(numeric - linear):
        raise ValueError(f"cannot handle {expr}: {_SUPPORTED} that `at` gives")
    return linear


def _spelled(slack: sp.Expr) -> sp.Expr:
    """Write a linear expression in the names of vectors and values, with rational weights."""
    return sp.Add(*(_below(slack.diff(s)) * spelled for s, spelled in QUANTITIES.items()))


def _below(c: sp.Expr) -> sp.Rational:
    """Return a rational number as it is, and any other rounded towards zero at 30 digits."""
    return c if c.is_Rational else sp.Rational(str(c.n(40))) * (1 - sp.Rational(1, 10**30))


def _tie_unread(goal: sp.Expr, method: Recursion, traces: list[Trace]) -> tuple[list[Trace], str]:
    """Tie down the parts of the start that only the goal reads. Return traces, and a phrase."""
    *early, onward = traces
    mentioned = {(name.letter, name.offset) for name in goal.atoms(Name)}
    never, tied, phrase = unread_start(method, onward), [], ""
    for trace in early:
        unread = "".join(letter for letter in never if (letter, -trace.t) in mentioned)
        if unread:
            start = trace.start._replace(unread=unread)
            trace = trace_start(method, trace.constants, trace.t, start)
            phrase = phrase or f", from a start with {start.ties}"
        tied.append(trace)
    return [*tied, onward], phrase


def _certificates(
    goal: sp.Expr, traces: list[Trace], exact: bool
) -> tuple[dict[str, Certificate], str]:
    """Return a certificate for each trace that needs one of its own, or else the obstacle."""
    if not exact:
        return {}, "no counterexample was found, and an exact proof needs rational numbers"
    found: dict[str, Certificate] = {}
    for trace in traces:
        if not goal.free_symbols <= {*trace.meaning, *trace.constants}:
            return {}, "the claim needs a subgradient at x, which this method does not give"
        if found and not flaw(goal, [*found.values()][-1], trace):
            continue
        try:
            program = step_program(trace, goal)
            certificate = find_certificate(program, goal)
            if certificate is None:
                close = abs(program.least(goal).require().margin) < 1e-6
                why = ": the least slack is too close to zero" if close else ""
                return {}, f"neither an exact certificate nor a run that fails was found{why}"
        except SearchError as error:
            return {}, str(error)
        found[f"the steps from t = {trace.t}"] = certificate
    return ({"": [*found.values()][-1]} if len(found) == 1 else found), ""


def _blame(
    goal: sp.Expr, method: Recursion, traces: list[Trace], failed: Trace, exact: bool
) -> str:
    """Say what a failure needs, by proving the claim without it."""

    def holds(traces: list[Trace]) -> bool:
        return not _certificates(goal, traces, exact)[1]

    t, constants = failed.t, failed.constants
    for first in (t + 1, t + 2):
        steps = trace_steps(method, constants, min(first, _HISTORY), on_track=False)
        if steps[-1].t >= first and holds([trace for trace in steps if trace.t >= first]):
            cause = f"The start is the cause: the claim is proved at every step t ≥ {first}"
            if holds([trace_start(method, constants, t, failed.start._replace(on_track=True))]):
                cause += f", and at t = {t} if v⁰ = ∇f(z⁰)/ρ"
            ties = f" This start has {failed.start.ties}." if failed.start.unread else ""
            return f"{cause}.{ties}"
    convex = [replace(trace, constants=trace.constants | {q.sigma: sp.S.Zero}) for trace in traces]
    if constants[q.sigma] and holds(convex):
        return "The downward bend of g is the cause: the claim is proved if g is convex."
    return ""
