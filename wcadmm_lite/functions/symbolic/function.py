"""A smooth SymPy expression as a function that the solvers can use."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..._arguments import Array, positive, real_array
from ..._display import printable
from ..guard import trusted
from ..newton import LinearSolve, newton_prox
from .clock import TIME_LIMIT, Clock
from .expressions import compile_expression, has_kinks, real_expression
from .modulus import Modulus, weak_convexity_modulus


@trusted
class Symbolic:
    """A smooth SymPy expression in the given variables, to serve as f or as g.

    `modulus` and `lipschitz` come from `weak_convexity_modulus` on first use, and are infinite
    where no finite constant exists. They, and `prox`, raise its ValueError for an expression with
    a pole or a restricted domain. `is_estimate` tells whether a constant is proved.

    `time_limit` is the seconds allowed for compiling the expression and its derivatives, and again
    for each modulus, as in `weak_convexity_modulus`. Past it comes a TimeoutError.

    Examples
    --------
    >>> import sympy as sp, wcadmm_lite as wc
    >>> x1, x2 = sp.symbols("x1 x2")
    >>> f = wc.Symbolic(2 * x1**2 + x2**2, [x1, x2])
    >>> f([1, 1]), f.grad([1, 1]), f.lipschitz, f.modulus
    (3.0, array([4., 2.]), 4.0, 0.0)
    """

    def __init__(
        self, expr: sp.Expr, variables: Sequence[sp.Symbol], *, time_limit: float = TIME_LIMIT
    ) -> None:
        Clock(time_limit).finish(partial(self._compile, expr, variables), "differentiating expr")
        self.expr, self.variables, self.dimension = expr, tuple(variables), len(variables)
        self.time_limit = time_limit

    def _compile(self, expr: sp.Expr, variables: Sequence[sp.Symbol]) -> None:
        real, symbols = real_expression(expr, variables)
        if has_kinks(real):
            raise ValueError(
                f"expr must be smooth, but {expr} is defined by cases. "
                "Write a class with a prox method for a function with kinks"
            )
        self._value = compile_expression(real, symbols)
        gradient, hessian = [real.diff(x) for x in symbols], sp.zeros(len(symbols))
        for i, slope in enumerate(gradient):
            for x in slope.free_symbols.intersection(symbols[i:]):  # the other entries are 0
                j = symbols.index(x)
                hessian[i, j] = hessian[j, i] = slope.diff(x)
        self._gradient = compile_expression(gradient, symbols)
        self._hessian = compile_expression(list(hessian), symbols)

    def __call__(self, x: ArrayLike) -> float:
        return float(self._evaluate(self._value, x))

    def grad(self, x: ArrayLike) -> Array:
        """Return the gradient at x."""
        return self._evaluate(self._gradient, x)

    def hessian(self, x: ArrayLike) -> Array:
        """Return the Hessian at x."""
        return self._evaluate(self._hessian, x).reshape(self.dimension, -1)

    def prox(self, y: ArrayLike, step: float) -> Array:
        """Minimise step·h(x) + ‖x − y‖²/2 by Newton's method.

        The result is the global minimiser if step·modulus < 1 and the modulus is proved; an
        estimated one may be too small. For longer steps it is the best of the local minimisers
        found from several starts around y, which need not be global.
        """
        y, step = real_array("y", y), positive("step", step)
        if step * self.modulus < 1:
            return newton_prox(self, self.grad, self._factorise, y, step)[0]
        axes = np.eye(self.dimension) * (1 + np.abs(y).max())
        starts = y + np.vstack([axes[:1] * 0, *(r * axes for r in (-2, -1, -0.3, 0.3, 1, 2))])
        found = [
            newton_prox(self, self.grad, self._factorise, y, step, (x, self._factorise(x, step)))[0]
            for x in starts
        ]
        return min(found, key=lambda x: step * self(x) + (x - y) @ (x - y) / 2)

    @cached_property
    def modulus(self) -> float:
        """The least weak convexity modulus σ."""
        return float(self._below.sigma)

    @cached_property
    def lipschitz(self) -> float:
        """The least Lipschitz constant L of the gradient, the larger modulus of h and −h."""
        return max(self.modulus, float(self._above.sigma))

    def is_estimate(self, name: str) -> bool:
        """Tell whether "modulus" or "lipschitz" is a numerical estimate rather than proved."""
        return not (self._below.exact and (name == "modulus" or self._above.exact))

    @cached_property
    def _below(self) -> Modulus:
        return self._modulus_of(self.expr)

    @cached_property
    def _above(self) -> Modulus:
        return self._modulus_of(-self.expr)

    def _modulus_of(self, expr: sp.Expr) -> Modulus:
        """Drop the variables' assumptions, since a run may go anywhere."""
        plain = {x: sp.Dummy(x.name, real=True) for x in self.variables}
        expr = sp.S(expr).xreplace(plain)
        return weak_convexity_modulus(expr, list(plain.values()), time_limit=self.time_limit)

    def _evaluate(self, function: Callable[..., Any], x: ArrayLike) -> Array:
        x = real_array("x", x)
        if x.shape != (self.dimension,):
            raise ValueError(f"x must have shape ({self.dimension},), got {x.shape}")
        try:
            return np.array(function(*x.tolist()), dtype=float)  # Python's floats are faster
        except (OverflowError, ZeroDivisionError, TypeError):  # but raise, or turn complex
            return np.array(function(*x), dtype=float)

    def _factorise(self, x: Array, step: float) -> LinearSolve:
        hessian = self.hessian(x)
        if not np.isfinite(hessian).all():
            return lambda r: r * np.nan
        # Reflecting negative curvature keeps Newton's direction downhill.
        values, vectors = np.linalg.eigh(hessian)
        inverse = vectors / np.maximum(np.abs(1 + step * values), 1e-12) @ vectors.T
        return inverse.__matmul__

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return partial(type(self), time_limit=self.time_limit), (self.expr, self.variables)

    def __repr__(self) -> str:
        return printable(f"{type(self).__name__}({self.expr})")

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self.expr)}$"
