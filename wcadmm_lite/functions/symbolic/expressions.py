"""Reading a caller's SymPy expression: validation, exact numbers, compilation."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..._arguments import Array

STEPS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
CASES = (sp.Abs, sp.Max, sp.Min, sp.Piecewise, *STEPS)
_BROKEN_AT_ZERO = (sp.coth, sp.csch, sp.atan2, sp.acot, sp.arg)


def decimal(expr: sp.Expr) -> sp.Expr:
    """Replace each float by the decimal that it prints as, so that 1.05 means 21/20.

    One that is longer than a double keeps every digit that it carries.
    """
    digits = {x: str(x if x._prec > 53 else float(x)) for x in expr.atoms(sp.Float)}
    return expr.xreplace({x: sp.Rational(text) for x, text in digits.items()})


def rounding(expr: Any) -> float:
    """Return the relative error that the floats may carry: 0 unless one has over 13 digits."""
    long = [x for x in sp.S(expr).atoms(sp.Float) if float(f"{float(x):.13g}") != float(x)]
    # Allow for many operations in double precision, or for a few dozen in single.
    return max((2.0**-43 if x._prec > 24 else 2.0**-18 for x in long), default=0.0)


def real_expression(expr: Any, variables: Sequence[sp.Symbol]) -> tuple[sp.Expr, list[sp.Symbol]]:
    """Return the expression with exact numbers, in new real symbols, and those symbols."""
    if isinstance(expr, int | float):
        expr = sp.Number(expr)
    if not isinstance(expr, sp.Expr) or expr.is_Matrix:
        raise TypeError(
            f"expr must be a scalar SymPy expression, got {type(expr).__name__}. "
            "Build it from sympy.symbols(...); strings are never evaluated"
        )
    if not isinstance(variables, Sequence) or not all(isinstance(x, sp.Symbol) for x in variables):
        raise TypeError(f"variables must be a list of SymPy symbols, got {variables!r}")
    if not variables or len(set(variables)) < len(variables):
        raise ValueError(f"variables must be distinct, and at least one; got {variables}")
    if unknown := (expr.free_symbols - set(variables)) | expr.atoms(AppliedUndef):
        names = ", ".join(sorted(map(str, unknown)))
        raise ValueError(f"expr depends on {names}, which must be in variables or given a value")
    if expr.has(sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.UnevaluatedExpr):
        raise ValueError(f"expr has an unevaluated part; pass expr.doit() in place of {expr}")
    symbols = [sp.Symbol(f"x{j}", real=True) for j in range(len(variables))]
    real = decimal(expr).replace(sp.Contains, lambda u, region: region.as_relational(u))
    real = real.xreplace(dict(zip(variables, symbols, strict=True)))
    numbers = (part.n() for part in real.atoms(sp.Function, sp.Pow) if part.is_number)
    if sp.Tuple(real, *numbers).has(sp.I, sp.nan, sp.oo, -sp.oo, sp.zoo):
        raise ValueError(f"expr must be real and finite, got {expr}")
    real = real.rewrite([sp.KroneckerDelta, sp.SingularityFunction], sp.Piecewise)
    return real.rewrite([sp.Mod, sp.frac], sp.floor), symbols


def has_kinks(expr: sp.Expr) -> bool:
    """Tell whether the expression is defined by cases."""
    return bool(expr.has(*CASES))


def switches(part: sp.Basic) -> list[sp.Expr]:
    """Return expressions that vanish wherever this one function changes formula or breaks."""
    if isinstance(part, sp.Piecewise):
        return [t.lhs - t.rhs for _, condition in part.args for t in condition.atoms(Relational)]
    if isinstance(part, sp.Max | sp.Min):
        return [a - b for a, b in combinations(part.args, 2)]
    if isinstance(part, sp.floor | sp.ceiling):
        return [sp.sin(sp.pi * part.args[0])]
    if isinstance(part, sp.asin | sp.acos):
        return [1 - part.args[0] ** 2]
    if isinstance(part, sp.tan | sp.sec | sp.cot | sp.csc):
        return [(sp.cos if isinstance(part, sp.tan | sp.sec) else sp.sin)(part.args[0])]
    return [part.args[0]] if isinstance(part, (*CASES, *_BROKEN_AT_ZERO)) else []


def guards(expr: sp.Expr) -> list[tuple[sp.Expr, tuple[int, ...]]]:
    """Return each denominator, radicand and argument of a logarithm, with the signs it may have."""
    found: list[tuple[sp.Expr, tuple[int, ...]]] = [(h.args[0], (1,)) for h in expr.atoms(sp.log)]
    for base, power in (part.args for part in expr.atoms(sp.Pow)):
        if not power.is_Integer:
            found.append((base, (0, 1) if power.is_Rational and power > 0 else (1,)))
        elif power < 0:
            found.append((base, (-1, 1)))
    return found


def compile_expression(
    expr: Any, symbols: Sequence[sp.Symbol], **options: Any
) -> Callable[..., Any]:
    """Return a NumPy function of the symbols, for an expression or a list of them."""
    whole = sp.Tuple(expr) if isinstance(expr, sp.Expr) else sp.Tuple(*expr)
    # NumPy has no logarithm, or other function, of an integer beyond 64 bits.
    large = [n for n in whole.atoms(sp.Integer) if abs(n) >= 2**63]
    parts = [
        part for part in whole.atoms(sp.Function, sp.Pow) if part.is_number and part.has(*large)
    ]
    whole = whole.xreplace({part: part.evalf(17) for part in large + parts})
    body = whole[0] if isinstance(expr, sp.Expr) else list(whole)
    return sp.lambdify(symbols, body, modules=["scipy", "numpy"], docstring_limit=0, **options)


def shared_parts(entries: list[sp.Expr]) -> tuple[list[Any], list[sp.Expr]]:
    """Name each repeated part, for `lambdify` to compute once. Derivatives have many.

    A definition by cases is left whole, since a part of it may exist only in its own case.
    """
    if has_kinks(sp.Tuple(*entries)):
        return [], entries
    return sp.cse(entries, symbols=sp.numbered_symbols("part"), order="none")


def tabulate(entries: list[sp.Expr], symbols: list[sp.Symbol]) -> Callable[[Array], Array]:
    """Return a function that gives one row of the entries' values for each row of points."""
    function = compile_expression(entries, symbols, cse=shared_parts)

    def table(points: Array) -> Array:
        rows = np.array(np.broadcast_arrays(points[:, 0], *function(*points.T))[1:]).T
        return np.where(rows.imag == 0, rows.real, np.nan)

    return table


def derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Differentiate away from the kinks, knowing that every part is real."""
    expr = expr.replace(sp.Abs, lambda u: u * sp.sign(u, evaluate=False))
    names = {step: sp.Dummy(real=True) for step in expr.atoms(*STEPS)}
    return expr.xreplace(names).diff(x).xreplace({name: step for step, name in names.items()})
