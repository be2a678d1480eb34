"""The weak convexity modulus of a SymPy expression: proved if possible, else estimated."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import sympy as sp

from ..._display import printable
from .clock import TIME_LIMIT, Clock
from .curvature_estimate import estimate_curvature
from .curvature_exact import largest, prove_curvature
from .enclosure import Undecided
from .expressions import has_kinks, real_expression, rounding

_RESTRICTIONS = ("positive", "negative", "nonnegative", "nonpositive", "integer", "nonzero")
Part = tuple[sp.Expr, list[sp.Symbol]]  # some terms of a sum, and the variables in them


@dataclass(frozen=True, repr=False)
class Modulus:
    """The result of `weak_convexity_modulus`.

    Attributes
    ----------
    sigma : SymPy number
        The least modulus: 0 for a convex function, and `sympy.oo` if there is none.
    exact : bool
        True if `sigma` is proved. An estimate is the worst curvature that a search found, so
        the true modulus may be larger.
    witness : tuple of floats
        A point, in the order of the variables, where the curvature is worst. If no point attains
        the worst, it is one that comes close; if `sigma` is infinite, it is a concave kink or a
        point of very negative curvature. For a convex function it is the origin.
    """

    sigma: sp.Expr
    exact: bool
    witness: tuple[float, ...]

    def __repr__(self) -> str:
        return printable(f"σ {self._value(str, '≈')} ({self._remark()})")

    def _repr_latex_(self) -> str:
        value = self._value(sp.latex, r"\approx")
        return rf"$\sigma {value} \quad \text{{({self._remark()})}}$"

    def _value(self, show: Callable[[sp.Expr], str], about: str) -> str:
        if self.sigma is sp.oo or (self.sigma.is_Rational and self.sigma.q <= 10):
            return f"= {show(self.sigma)}"
        decimal = f"{about} {float(self.sigma):.6g}"
        return f"= {show(self.sigma)} {decimal}" if self.exact else decimal

    def _remark(self) -> str:
        status = "proved" if self.exact else "estimated"
        # A kink's place is known however near it is to 0. A smooth peak's is blurred.
        shown = self.witness if self.sigma is sp.oo else [round(x, 9) for x in self.witness]
        point = ", ".join(f"{x + 0.0:.4g}" for x in shown)
        if self.sigma == 0:
            return f"{status}; convex"
        return f"{status}; {'no modulus, see' if self.sigma is sp.oo else 'worst at'} x = [{point}]"


def weak_convexity_modulus(
    expr: sp.Expr, variables: Sequence[sp.Symbol], *, time_limit: float = TIME_LIMIT
) -> Modulus:
    """Find the least σ for which expr + σ‖x‖²/2 is convex on the whole space, as a `Modulus`.

    A result is **proved** only by exact real algebra and interval arithmetic. In several
    variables that covers a Hessian of rational functions with rational coefficients, and a convex
    function whose principal minors are visibly nonnegative. In one variable the line is split at
    its kinks, which must be algebraic numbers. On each piece the second derivative must be
    visibly nonnegative, or its critical points must solve a polynomial in x, exp(u) or tan(u/2),
    with u linear in x.

    Any other result is **estimated**: by second differences at the kinks, and by a search of
    boxes around the origin with radii from 0.01 to 10⁶, or over a wider range if expr has a tiny
    or a huge constant. Curvature that grows undiminished towards a kink or the edge of the search
    is taken as unbounded. If it still grows there, but ever more slowly, a warning says so. The
    search can miss a narrow or distant feature, a pole included, and slow growth that stays below
    a peak elsewhere.

    Parameters
    ----------
    expr : SymPy expression
        A real function, finite everywhere: a pole or a restricted domain raises a ValueError. It
        is smooth, except that a variable which shares no term with another may have kinks. Floats
        are read as the decimals they print as. If one has over 13 digits, it has been rounded, and
        a gap or a kink of rounding size between pieces is ignored, in an estimate.
    variables : list of SymPy symbols
        They are taken as real, whatever their assumptions. But SymPy drops the bars of ∣t∣ if t is
        declared positive, say; so with such a symbol, finding no modulus is an error that says so.
    time_limit : float
        Seconds of processor time for the whole call, which gets at least 2. A proof may take the
        first half of `time_limit`, so 0 asks for an estimate. If no estimate is ready by the end,
        the call raises a TimeoutError. The default is enough for a formula nested 20 deep, or one
        that links 30 variables, unless its parts repeat so often that its size explodes.

    Examples
    --------
    >>> import sympy as sp, wcadmm_lite as wc
    >>> x = sp.Symbol("x")
    >>> wc.weak_convexity_modulus(x**4 - 3 * x**2, [x])
    σ = 6 (proved; worst at x = [0])
    >>> wc.weak_convexity_modulus(-abs(x - 1), [x])
    σ = oo (proved; no modulus, see x = [1])
    """
    clock = Clock(time_limit)
    parts, symbols, slack = clock.finish(partial(_read, expr, variables), "reading expr")
    pairs = product(variables, _RESTRICTIONS)
    narrowed = [f"{x} is declared {word}" for x, word in pairs if x.assumptions0.get(word)]
    if not narrowed:
        return _modulus(parts, symbols, slack, clock)
    with suppress(ValueError):
        if (found := _modulus(parts, symbols, slack, clock)).sigma is not sp.oo:
            return found
    raise ValueError(
        f"{narrowed[0]}, and SymPy simplifies on that assumption, but the modulus is over the "
        f"whole space, where {expr} has none. Declare it real, or with no assumption"
    )


def _read(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> tuple[list[Part], list, float]:
    """Return the parts of expr, their real symbols, and the relative error of its floats."""
    real, symbols = real_expression(expr, variables)
    parts = _independent_parts(real, symbols)
    if any(len(own) > 1 and has_kinks(part) for part, own in parts):
        raise ValueError(f"a variable with a kink must share no term with another; got {expr}")
    return parts, symbols, rounding(expr)


def _modulus(parts: list[Part], symbols: list[sp.Symbol], slack: float, clock: Clock) -> Modulus:
    """Prove what can be proved of each part, estimate the rest, and return the worst."""
    proofs = [clock.attempt(partial(_prove, part, own, slack)) for part, own in parts]
    results = [Modulus(sp.S.Zero, True, (0.0,) * len(symbols))]
    for (part, own), found in zip(parts, proofs, strict=True):
        # In several variables, rounded coefficients may be all that makes the curvature unbounded.
        if found is None or (slack and len(own) > 1 and found.sigma is sp.oo):
            estimate = _estimate(part, own, slack, clock)
            found = found if found and estimate.sigma is sp.oo else estimate
        where = dict(zip(own, found.witness, strict=True))
        results.append(replace(found, witness=tuple(where.get(x, 0.0) for x in symbols)))
    return clock.finish(partial(_worst, results), "comparing the parts of expr")


def _prove(expr: sp.Expr, symbols: list[sp.Symbol], slack: float) -> Modulus | None:
    """Return the proved modulus, or an estimate if only rounding keeps the pieces from joining."""
    strict = found = prove_curvature(expr, symbols)
    if strict and strict[0] is sp.oo and slack and has_kinks(expr):
        found = prove_curvature(expr, symbols, slack)
    if not strict or not found:
        return None
    exact = found[0] == strict[0]
    return Modulus(found[0] if exact else found[0].n(), exact, found[1])


def _estimate(expr: sp.Expr, symbols: list[sp.Symbol], slack: float, clock: Clock) -> Modulus:
    search = partial(estimate_curvature, expr, symbols, slack)
    sigma, point, is_growing = clock.finish(search, "estimating the modulus")
    if is_growing and sigma < math.inf:
        warnings.warn(
            f"the estimate σ ≈ {sigma:.6g} still grew at the edge of its search, so the modulus "
            "may be larger, or infinite",
            stacklevel=4,
        )
    return Modulus(sp.Float(sigma) if sigma else sp.S.Zero, False, tuple(map(float, point)))


def _worst(results: list[Modulus]) -> Modulus:
    """The largest modulus is proved if all are, or if a proved one is infinite."""
    with suppress(Undecided):
        sigma, witness = largest([(found.sigma, found.witness) for found in results if found.exact])
        if sigma is sp.oo or all(found.exact for found in results):
            return Modulus(sigma, True, witness)
    return replace(max(results, key=lambda found: float(found.sigma)), exact=False)


def _independent_parts(expr: sp.Expr, symbols: list[sp.Symbol]) -> list[Part]:
    """Split a sum into parts that share no variable. The worst part sets the modulus."""
    parts: list[sp.Expr] = []
    scale, rest = expr.as_independent(*symbols, as_Add=False)
    for term in sp.Add.make_args(rest):
        linked = [part for part in parts if part.free_symbols & term.free_symbols]
        parts = [part for part in parts if part not in linked] + [sp.Add(scale * term, *linked)]
    return [(p, [x for x in symbols if p.has(x)]) for p in parts if p.free_symbols]
