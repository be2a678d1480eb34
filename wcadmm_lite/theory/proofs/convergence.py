"""Deciding whether a method converges, for all admissible f and g."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from ..._display import Table, Tabular
from ...solvers.method import Recursion
from ..symbols import L, rho, sigma
from . import limits, names
from .divergence import describe, find_divergence
from .lyapunov import find_lyapunov
from .proof import assumptions, setting
from .trace import Constants, find_method, read_constants, trace_onward
from .verdict import COERCIVE, Convergence

_DEPTHS = {1: "the latest step", 2: "the latest two steps"}


def prove_convergence(method: str | Recursion, at: Mapping[Any, Any]) -> Convergence:
    """Prove or refute that a method converges, for every convex f and weakly convex g.

    To converge means: whenever ζ = f + g is coercive, from any start, the xᵗ stay bounded and all
    their limit points are d-stationary. "proved" means that a Lyapunov function passed an exact
    check. "refuted" means that on two quadratics with a strongly convex sum, exact arithmetic and
    a run both show that xᵗ does not tend to the minimiser. Anything else is "undecided".
    The result is a `Convergence`.

    Parameters
    ----------
    method : "admm", "ladmm", "ladmm-g" or a generator function
        `method(f, g, start, rho)` yields a `State` at each step, for ever. It may use `grad`,
        `prox` and linear combinations, and only its vectors may change from step to step; anything
        else is an error. It may be a `partial` or a callable object, and its parameters may be
        floats or fractions. The manual's page on proofs lists the limits on its size.
        A prox is taken to return a global minimiser. The x that it yields should
        come from `g.prox`, unless g is smooth. Arithmetic on `rho` is exact, but a long float is
        taken as it was rounded: `g.prox(x - f.grad(x) / c, 1 / c)` with such a c has two steps that
        differ in the last digit, and is undecided. Compute the step once, and use it twice.
    at : dict
        Numbers for `rho`, `L` and `sigma`, and for `M` if g is smooth. A float means the decimal
        that it prints as.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> from wcadmm_lite.theory import L, rho, sigma
    >>> wc.prove_convergence("admm", at={rho: 0.6, L: 1, sigma: 0.3}).status
    'proved'
    >>> wc.prove_convergence("admm", at={rho: 0.5, L: 1, sigma: 0.3}).status
    'refuted'
    """
    problem = _Problem(method, read_constants(at))
    return problem.prove() or problem.refute()


class _Problem:
    """A method at given constants, traced with two steps of history."""

    def __init__(self, method: str | Recursion, constants: Constants) -> None:
        if irrational := [str(x) for x in constants.values() if not x.is_Rational]:
            raise ValueError(f"an exact proof needs rational constants, got {irrational[0]}")
        self.name, self.method = find_method(method)
        self.trace = trace_onward(self.method, constants, history=2)
        self.where = setting(self.name, constants)
        self.obstacles: list[str] = []  # what cut a search short

    def _verdict(self, status: str, reason: str, **evidence: Any) -> Convergence:
        return Convergence(status, reason, self.name, self.method, self.trace, **evidence)

    def prove(self) -> Convergence | None:
        if names.x.slope not in self.trace.meaning:
            return None
        for depth in _DEPTHS:
            try:
                lyapunov = find_lyapunov(self.trace, depth)
            except limits.SearchError as error:
                self.obstacles.append(f"In the search over {_DEPTHS[depth]}, {error}.")
                continue
            if lyapunov and not lyapunov.flaw(self.trace):
                reason = (
                    f"{self.where} converges whenever ζ is coercive, since this V falls at every "
                    f"step t ≥ {self.trace.t} and stays above ζ."
                )
                return self._verdict("proved", reason, lyapunov=lyapunov)
        return None

    def refute(self) -> Convergence:
        if example := find_divergence(self.name, self.method, self.trace):
            reason = f"{self.where} does not approach 0, the only stationary point of this f + g."
            reason += f"\n{describe(example)}"
            return self._verdict("refuted", reason, counterexample=example)
        why = "no V of the latest two steps passed the exact check"
        if names.x.slope not in self.trace.meaning:
            why = "x does not come from g.prox, so no subgradient is known there"
        reason = f"For {self.where}, {why}, and no pair of quadratics that was tried makes it fail."
        return self._verdict("undecided", "\n".join([reason, *self.obstacles]))


@dataclass(frozen=True, repr=False)
class Bounds(Tabular):
    """The result of `least_rho`. Each number speaks of that ρ alone, not of those beyond it.

    Attributes
    ----------
    proved, refuted : float or None
        The least ρ at which convergence was proved, and the largest below it that was refuted.
    proof, refutation : Convergence or None
        The verdicts at those two.
    scope : str
        The method, the range of ρ that was searched, and the assumptions.
    """

    proved: float | None
    refuted: float | None
    proof: Convergence | None
    refutation: Convergence | None
    scope: str = ""

    def _table(self) -> Table:
        row = ["none found" if x is None else f"{x:g}" for x in (self.refuted, self.proved)]
        caption = f"Convergence, decided exactly at each ρ shown. {self.scope}".rstrip()
        return Table(caption, ["refuted at ρ", "proved at ρ"], [row])


def least_rho(method: str | Recursion, at: Mapping[Any, Any]) -> Bounds:
    """Find the least ρ at which `prove_convergence` succeeds, and the largest at which it refutes.

    The search climbs from L/1024 to 128 times the largest constant, and then bisects to 0.5%. It
    can miss a range of ρ that is narrower than a factor of √2. If it succeeds at once, it goes down
    by up to another factor of 1024. `at` gives all constants but `rho`, and none may exceed 2³⁰L.
    The method's steps must be positive at every ρ that is tried. The result is a `Bounds`.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> from wcadmm_lite.theory import L, sigma
    >>> bounds = wc.least_rho("ladmm", at={L: 1, sigma: 0.3})
    >>> bounds.refuted < 2 < bounds.proved
    True
    """
    if isinstance(at, Mapping) and "rho" in map(str, at):
        raise ValueError("least_rho searches for rho, so `at` must not give it")
    constants = read_constants(at, needed=(L, sigma))
    octaves = math.ceil(math.log2(max(constants.values()) / constants[L]))
    if octaves > limits.OCTAVES:
        raise ValueError(f"least_rho can search only if σ and M are at most 2^{limits.OCTAVES} L")

    def problem(value: float) -> _Problem:
        return _Problem(method, {rho: sp.Rational(repr(value))} | constants)

    @cache
    def refute(value: float) -> Convergence | None:
        verdict = problem(value).refute()
        return verdict if verdict.counterexample else None

    @cache
    def prove(value: float) -> Convergence | None:
        return problem(value).prove()

    def rung(k: int) -> float:
        return float(f"{float(constants[L]) * 2 ** (k / 2):.3g}")

    low, top = -20, 14 + 2 * octaves  # the ends of the search, in half octaves above L
    ladder = map(rung, [*range(low, top + 1, 2), *range(low + 1, top, 2)])
    proved = next(filter(prove, ladder), None)
    while proved == rung(low) and low > -40:
        low -= 2
        if prove(rung(low)):
            proved = rung(low)
    if proved and proved > rung(low):
        proved = _bisect(prove, proved, proved / 2)
    below = [rung(k) for k in range(top, low - 1, -2) if rung(k) < (proved or math.inf)]
    refuted = next((value for value in below if refute(value) is not None), None)
    if refuted and refuted < rung(top):
        refuted = _bisect(refute, refuted, min(2 * refuted, proved or math.inf))
    scope = (
        f"This is {setting(find_method(method)[0], constants)}, searched from ρ = {rung(low):g} to "
        f"{rung(top):g}. Assumptions: {'; '.join([COERCIVE, *assumptions(constants)])}."
    )
    proof, refutation = prove(proved) if proved else None, refute(refuted) if refuted else None
    return Bounds(proved, refuted, proof, refutation, scope)


def _bisect(attempt: Callable[[float], Convergence | None], good: float, bad: float) -> float:
    """Move a value at which the attempt succeeds towards one at which it fails."""
    while abs(math.log(good / bad)) > 0.005:
        middle = float(f"{math.sqrt(good * bad):.4g}")
        if attempt(middle) is None:
            bad = middle
        else:
            good = middle
    return good
