"""The exact test that every certificate must pass, and the list of what a proof trusts.

A fault in any of these could call a false claim proved:

- this file, whose facts are proved by hand in the book, and SymPy's algebra;
- the tracer, in `vectors`, `recording`, `memory` and `trace`;
- the meaning of a claim: `names`, `solvers.quantities`, `vocabulary` and `DEFINITIONS` in
  `symbols`, and `decimal`, which reads a float;
- `proving.prove`, with `Lemma.begins`, `traces_for` and `_tie_unread`, which choose the steps and
  the starts, `_linear`, `_spelled` and `_below`, which write out the goal, and `_certificates`,
  which must find a certificate for every trace;
- for `certify`, all of `certifying`, such as `_signs`, which decides the sign of a multiplier,
  and its ranges of ρ and τ, though not the lemmas' certificates;
- `convergence._Problem.prove`, which must heed this file's answer;
- the wording of a verdict, in `proof` and `verdict`.

A refutation trusts the tracer and the meaning of a claim, and the exact parts of `refuting`,
`divergence` and `counterexample`. Nothing trusts `program`, `sdp`, `rounding` or `lyapunov`.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..symbols import L, M, rho, sigma, tau, tau_x
from ..typesetting import to_text
from . import names
from .names import OBJECTIVE, RESIDUAL, Point, shift
from .trace import Trace


class Fact(NamedTuple):
    """An inequality between two points that the assumptions on f and g give."""

    name: str
    a: Point
    b: Point

    def slack(self, trace: Trace) -> sp.Expr:
        """Return the larger side minus the smaller, or NaN if the assumptions do not give it."""
        a, b = self.a, self.b
        above = a.above(b)  # how far the function at b lies above its tangent at a
        d, w = b.place - a.place, b.slope - a.slope
        match a.h + b.h, self.name:  # "ff" if both are points of f, and "gg" if both are of g
            case "ff", "convexity":
                return above
            case "ff", "descent lemma":
                return L / 2 * d**2 - above
            case "ff", "Lipschitz":
                return L**2 * d**2 - w**2
            case "ff", "smooth convexity":
                return above - w**2 / (2 * L)
            case "gg", "weak convexity":
                return above + sigma / 2 * d**2
            case "gg", "global prox" if a in trace.prox_steps and tau_x not in trace.constants:
                return above + d**2 / (2 * trace.prox_steps[a])  # b is no better a minimiser
            case "gg", "upper curvature" if M in trace.constants:
                return M / 2 * d**2 - above
            case "gg", "two-sided curvature" if M in trace.constants:  # g + σ‖x‖²/2 is convex
                return above + sigma / 2 * d**2 - (w + sigma * d) ** 2 / (2 * (M + sigma))
            case "ff" | "gg", "inner test" if b in trace.prox_steps and a.place.later(1) == b.place:
                share, iterate = (tau, "z") if b.h == "f" else (tau_x, "x")
                if share in trace.constants and b.place.letter == iterate:
                    return (share * rho * d) ** 2 - names.inner_error(b) ** 2
        return sp.nan

    def __str__(self) -> str:
        return f"{self.name}({self.a.place}, {self.b.place})"

    @property
    def latex(self) -> str:
        """The name and the two places, in LaTeX."""
        return rf"\text{{{self.name}}}({names.latex(self.a.place)}, {names.latex(self.b.place)})"


class Square(NamedTuple):
    """The squared norm of a sum of weights times vectors."""

    parts: list[tuple[sp.Expr, sp.Expr]]

    def slack(self, trace: Trace) -> sp.Expr:
        """Return the square, or NaN if the sum is not a combination of vectors."""
        vector = sp.expand(sum(weight * u for weight, u in self.parts))
        vectors = [s for s in vector.free_symbols & set(trace.meaning) if not s.is_value]
        for term in sp.Add.make_args(vector):
            weight, u = term.as_independent(*vectors)
            if not (weight.is_real and u in vectors):
                return sp.nan
        return vector**2

    def __str__(self) -> str:
        return f"‖{names.combination(self.parts, to_text)}‖²"

    @property
    def latex(self) -> str:
        """The squared norm, in LaTeX."""
        return rf"\| {names.combination(self.parts, names.latex)} \|^2"


def square(vector: sp.Expr) -> Square:
    """Return the squared norm of one vector."""
    return Square([(sp.S.One, vector)])


Weighted = tuple[sp.Expr, Fact | Square]  # a multiplier, and a nonnegative quantity
Certificate = list[Weighted]


def flaw(
    goal: sp.Expr,
    certificate: Certificate,
    trace: Trace,
    nonnegative: Callable[[sp.Expr], bool] = lambda weight: weight.is_Rational and weight >= 0,
) -> str:
    """Return why the certificate does not show goal ≥ 0 on the traced step, or "" if it does."""
    if not all(type(term) in (Fact, Square) and nonnegative(w) for w, term in certificate):
        return "a multiplier may be negative"
    # The certificate minus the goal must be the zero polynomial in the trace's unknowns.
    terms = sp.Tuple(-goal, *(weight * term.slack(trace) for weight, term in certificate))
    if terms.has(sp.nan, sp.Float) or not terms.free_symbols <= {*trace.meaning, *trace.constants}:
        return "it uses something that is not known"
    terms = terms.xreplace(trace.meaning | trace.constants)
    constants = sp.Tuple(*trace.constants.values()).free_symbols  # those left as symbols
    coefficients = sp.QQ.frac_field(*constants) if constants else sp.QQ
    polynomials, *_ = sp.ring(list(terms.free_symbols - constants), coefficients)
    try:
        remainder = sum(polynomials.from_expr(term) for term in terms)
    except ValueError:
        return "it is not a polynomial with rational coefficients"
    return "it does not add up to the claim" if remainder else ""


class Lyapunov(NamedTuple):
    """A function V of the latest steps, a number ε, and a certificate for each of two claims.

    V is ζ(xᵗ) plus the `terms`, each a weight and an expression. The `decrease` shows that
    Vₜ₊₁ ≤ Vₜ − ε‖∇f(xᵗ⁺¹) + sᵗ⁺¹‖², and the `floor` that Vₜ ≥ ζ(xᵗ).
    """

    terms: list[tuple[sp.Expr, sp.Expr]]
    epsilon: sp.Expr
    decrease: Certificate
    floor: Certificate

    @property
    def V(self) -> sp.Expr:
        """The function, as one expression."""
        return OBJECTIVE + sp.Add(*(weight * term for weight, term in self.terms))

    def flaw(self, trace: Trace) -> str:
        """Return why this does not prove that the traced method converges, or "" if it does."""
        if not trace.onward:
            return "the trace does not cover the later steps"
        if not (self.epsilon.is_Rational and self.epsilon > 0):
            return "ε is not positive"
        fall = self.V - shift(self.V, 1) - self.epsilon * shift(RESIDUAL, 1) ** 2
        return flaw(fall, self.decrease, trace) or flaw(self.V - OBJECTIVE, self.floor, trace)
