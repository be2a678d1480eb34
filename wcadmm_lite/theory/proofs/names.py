"""Names for the vectors and values near step t, in which claims and certificates are written.

x⁺ is xᵗ⁺¹ and z⁻ is zᵗ⁻¹. y₁, y₂, … are the places of a step's first, second, … call of f or g.
s(x) is the subgradient of g that the prox gave, or the gradient if g is smooth.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from ...solvers.quantities import Iterate, implied_subgradient, quantities
from .. import symbols as q
from ..typesetting import to_latex

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Name(sp.Symbol):
    """A place near step t, or the value or the slope of f or g there. Its text is only printed.

    Attributes
    ----------
    letter, offset, call
        The place: x, z or v at step t + offset, or y for the call with this index in that step.
    h : str
        "f" or "g" for a value or a slope, and "" for the place itself.
    is_value : bool
    """

    __slots__ = ("call", "h", "is_value", "letter", "offset")
    class_key = sp.Symbol.class_key  # so a formula prints in the order that plain symbols give

    def __new__(
        cls, letter: str, offset: int = 0, call: int | None = None, h: str = "", value: bool = False
    ) -> "Name":
        number = "" if call is None else str(call + 1).translate(_SUBSCRIPTS)
        text = letter + number + ("⁺" if offset > 0 else "⁻") * abs(offset)
        if h:
            text = f"{h if value else {'f': '∇f', 'g': 's'}[h]}({text})"
        self = super().__new__(cls, text)
        self.letter, self.offset, self.call, self.h, self.is_value = letter, offset, call, h, value
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict]:
        return (self.letter, self.offset, self.call, self.h, self.is_value), {}

    def later(self, steps: int) -> "Name":
        """Return the name of the same thing some steps later."""
        return Name(self.letter, self.offset + steps, self.call, self.h, self.is_value)

    @property
    def point(self) -> "Point":
        """The point to which a value or a slope belongs."""
        return Point(self.h, Name(self.letter, self.offset, self.call))

    @property
    def latex(self) -> str:
        """The name in LaTeX."""
        time = f"{{t{self.offset:+}}}" if self.offset else "t"
        place = f"{self.letter}{'' if self.call is None else f'_{{{self.call + 1}}}'}^{time}"
        if not self.h or self.is_value:
            return f"{self.h}({place})" if self.h else place
        if self.h == "f":
            return rf"\nabla f({place})"
        return f"s^{time}" if self.letter == "x" else f"s({place})"


class Point(NamedTuple):
    """A place where the function h, which is "f" or "g", is evaluated."""

    h: str
    place: Name

    @property
    def value(self) -> Name:
        """The name of the function's value there."""
        return Name(self.place.letter, self.place.offset, self.place.call, self.h, value=True)

    @property
    def slope(self) -> Name:
        """The name of its gradient or subgradient there."""
        return Name(self.place.letter, self.place.offset, self.place.call, self.h)

    def above(self, b: "Point") -> sp.Expr:
        """Return how far the function at b lies above its tangent at this point."""
        return b.value - self.value - self.slope * (b.place - self.place)


def shift(expr: sp.Expr, steps: int) -> sp.Expr:
    """Return the same expression some steps later."""
    return expr.xreplace({name: name.later(steps) for name in expr.atoms(Name)})


def latex(expr: sp.Expr) -> str:
    """Return LaTeX for an expression in these names, with products of vectors as inner products."""
    if not (names := expr.atoms(Name)):
        return to_latex(expr)
    weight, rest = expr.as_independent(*names, as_Add=False)
    if rest.is_Pow and weight == 1:
        return rf"\| {latex(rest.base)} \|^2"
    if rest.is_Mul and abs(weight) == 1:
        sign = "-" if weight == -1 else ""
        return rf"{sign} \langle {', '.join(map(latex, rest.as_ordered_factors()))} \rangle"
    if expr.is_Add and any(name.is_value for name in names):
        terms = sorted(expr.args, key=lambda term: (len(term.free_symbols), term.is_Mul))
        return " + ".join(map(latex, terms)).replace("+ -", "-")
    return to_latex(expr, {name: name.latex for name in names})


def combination(parts: list[tuple[sp.Expr, sp.Expr]], write: Callable[[sp.Expr], str]) -> str:
    """Write a sum of weights times expressions, keeping each expression whole."""
    pieces = []
    for weight, expr in parts:
        sign, size = ("-", -weight) if weight.could_extract_minus_sign() else ("+", weight)
        body = f"({write(expr)})" if expr.is_Add and parts != [(1, expr)] else write(expr)
        pieces.append(f"{sign} {body}" if size == 1 else f"{sign} {write(size)} {body}")
    return " ".join(pieces).removeprefix("+ ")


x, x_next = (Point("g", Name("x", k)) for k in (0, 1))
z_prev, z, z_next = (Point("f", Name("z", k)) for k in (-1, 0, 1))
f_at_x, f_at_x_next = Point("f", x.place), Point("f", x_next.place)
OBJECTIVE, RESIDUAL = f_at_x.value + x.value, f_at_x.slope + x.slope  # both at xᵗ


def inner_error(point: Point) -> sp.Expr:
    """Return the gradient of ADMM's subproblem at its rough solution, the iterate z or x."""
    k = point.place.offset
    if point.h == "f":
        return point.slope - q.rho * Name("v", k)
    return point.slope - implied_subgradient(q.rho, point.place, Name("z", k - 1), Name("v", k - 1))


def _recorded(k: int) -> dict[str, sp.Expr]:
    """Return what a history holds for step t + k. An inner product is written as a product."""
    at_t = x.place, z.place, Name("v"), z.value, z.slope, x.value, x.slope
    old, new = (Iterate(q.rho, *(name.later(j) for name in at_t)) for j in (k - 1, k))
    of_iterate, of_step = quantities(Name("z", k - 2), old, new, operator.mul)
    return of_iterate | of_step | {"fun": shift(OBJECTIVE, k)}


QUANTITIES = q.vocabulary(now=_recorded(1), before=_recorded(0))
SQUARES = [symbol for symbol, formula in QUANTITIES.items() if formula.is_Pow]
LOOKING_BACK = [  # these need the step before, if only for the subgradient that it gave
    symbol
    for symbol, formula in QUANTITIES.items()
    if any(name.offset < 0 or name == x.slope for name in formula.atoms(Name))
]
