"""A working-set Newton method for a loss plus a penalty. It is not the paper's algorithm.

A pass over all features is the expensive operation, so each one picks a working set: the support,
and the features whose gradients come closest to overcoming the penalty's kink. Within that set,
features enter a few at a time, and Newton steps move them and drop those that reach zero.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..._arguments import EPS, Array, nonnegative
from ...functions.losses import LeastSquares, Loss
from ...functions.penalties import ExceptLast, Penalty
from ...functions.protocols import Function
from ..baselines import accelerated_iterates
from ..driver import drive
from ..residual import DefaultTolerance
from ..results import Run, State
from .signed_newton import Fit, evaluate, newton_step

MAX_PASSES = 500
_NEWTON_LIMIT = 3000  # with more free entries than this, only proximal steps are taken


class WorkingSet:
    """The method's state on one problem.

    The residual is the distance from −∇f to the subgradients of g, entry by entry and divided by
    `units`. It is the limit of the proximal-gradient mapping for short steps, and needs no L.
    """

    def __init__(self, f: Loss, g: Function, x: Array, units: Array) -> None:
        self.f, self.whole_g, self.units = f, g, units
        self.g, self.intercept = unwrapped(g)
        self.kink, self.quadratic = self.g.kink, isinstance(f, LeastSquares)
        # Continuation: while `level` is nonzero it is the kink of the penalty in use, and it halves
        # down to the true one. On average this finds better minima for the logistic loss only.
        self.level = math.inf if self.g.modulus and not self.quadratic else 0.0
        self._move_to(evaluate(f, self.g, x, self._magnitudes(x)))

    def run(self, tol: float | None, max_iter: int | None, **options: Any) -> Run:
        """Hand the method to the driver, which gets the other options."""
        f, g, x = self.f, self.whole_g, self.fit.x
        goal = DefaultTolerance(f, g, x, self.gradient) if tol is None else nonnegative("tol", tol)
        aim = goal() if callable(goal) else goal
        return drive(
            self.iterates(aim),
            f,
            g,
            State.at(x),
            method="solve",
            tol=goal,
            max_iter=MAX_PASSES if max_iter is None else max_iter,
            residual=lambda _: self.residual,  # the driver asks only about the latest point
            **{"stop": lambda *_: aim > 0 and self.residual <= aim, **options},
        )

    def iterates(self, tol: float) -> Iterator[State]:
        """Yield a point after each pass over all features, until a pass achieves nothing."""
        slack = tol * self.units if tol else np.zeros(len(self.units))
        while True:
            before, residual, staged = self.fit, self.residual, self.level
            if residual > tol:
                fit = self._solve_on_working_set(slack)
                if staged and fit.value > before.value:
                    self.level = 0.0  # the detour through a larger λ did not pay
                else:
                    self._move_to(fit)
            yield State.at(self.fit.x)
            if tol and not (staged or _gained(before, self.fit) or self.residual < 0.9 * residual):
                return

    def _move_to(self, fit: Fit) -> None:
        self.fit, self.gradient = fit, self.f.grad_at(fit.predictions)
        excess, held = np.abs(self.gradient) - self.kink, self._held(fit.x).nonzero()[0]
        if len(held):
            excess[held] = np.abs(self._model(self.g, fit.x[held], self.gradient[held])[1])
        self.residual = max(float((excess / self.units).max()), 0.0)

    def _solve_on_working_set(self, slack: Array) -> Fit:
        x, held = self.fit.x, self._held(self.fit.x)
        size = max(int(5 * math.sqrt(len(x))), int(1.5 * np.count_nonzero(held)))
        if 1.5 * size >= len(x):
            return self._descend(self.f, self.fit, self.gradient, slack, 0.0)
        pull = np.abs(self.gradient)
        pull = np.where(pull > self.kink + slack / 2, pull, np.minimum(pull, self.kink))
        pull[held] = np.inf
        order = np.argpartition(pull, -size - 1)
        columns, outside = np.sort(order[-size:]), pull[order[-size - 1]]
        f, start = self.f.restricted(columns), Fit(x[columns], *self.fit[1:])
        fit = self._descend(f, start, self.gradient[columns], slack[columns], outside)
        return _spread(fit, columns, len(x))

    def _descend(self, f: Loss, fit: Fit, gradient: Array, slack: Array, outside: float) -> Fit:
        """Improve a fit within the working set. `outside` is the largest gradient left out."""
        enough = np.maximum(slack, outside - self.kink)  # no polishing while others wait
        g, bar = self.g, self.kink + slack / 2  # a feature enters if its gradient is above the bar
        known, idle, settled = b"", 0, False  # the last free entries; steps in a row with no gain
        for k in range(50):
            if k:
                gradient = f.grad_at(fit.predictions)
            held, pull = self._held(fit.x), np.abs(gradient)
            pull[held] = 0
            if self.level:
                g = self._next_stage(float(pull.max()))
                fit, bar = self._revalued(g, fit), (self.level or self.kink) + slack / 2
            free = _free_entries(held, pull, bar)
            if not len(free):
                break
            x, before = fit.x[free], fit
            signs, downhill, bend = self._model(g, x, gradient[free])
            if k and not self.level and not np.count_nonzero(np.abs(downhill) > enough[free]):
                break

            # A Newton step costs about as much as this many proximal steps. If that is a lot,
            # proximal steps go first, and again wherever Newton's meets negative curvature.
            price = 30 * len(free) ** 2 // (50_000 + f.A.size)
            if len(free) > _NEWTON_LIMIT or (price > 15 and not settled):
                fit = self._proximal_steps(f, g, fit, min(price + 30, 500), enough)
                settled = True
                continue
            changed = free.tobytes() != known
            if changed:
                part, known = f.restricted(free), free.tobytes()
            if changed or not self.quadratic:
                hessian = part.design.gram(f.curvatures_at(fit.predictions))
            new, settled = newton_step(part, g, Fit(x, *fit[1:]), signs, downhill, hessian, bend)
            fit = _spread(new, free, len(fit.x))
            idle = 0 if self.level or _gained(before, fit) else idle + 1
            if idle == 2:
                break
        return fit if g is self.g else self._revalued(self.g, fit)

    def _next_stage(self, pull: float) -> Penalty:
        self.level = min(self.level, pull) / 2
        if self.level > 1.05 * self.kink:
            return replace(self.g, lam=self.g.lam * self.level / self.kink)
        self.level = 0.0
        return self.g

    def _model(self, g: Penalty, x: Array, gradient: Array) -> tuple[Array, Array, Array]:
        """Return the sign that each entry may take, minus the objective's gradient, and p″."""
        slope, bend = g.derivatives(np.abs(x))
        signs = np.sign(np.where(x, x, -gradient))
        bend *= x != 0  # an entering feature takes a lasso step
        if self.intercept:
            signs[-1] = bend[-1] = 0
        return signs, -gradient - signs * slope, bend

    def _proximal_steps(self, f: Loss, g: Penalty, fit: Fit, count: int, enough: Array) -> Fit:
        """Take up to `count` accelerated proximal steps, and keep the result if it is better."""
        probe, weights = np.cos(np.arange(len(fit.x))), f.curvatures_at(fit.predictions)
        for _ in range(8):  # the power method, for the local L
            probe = f.design.tdot(weights * f.design.dot(probe / np.linalg.norm(probe)))
        # With full momentum, steps are stable up to 4/(3L). Shorter ones are the fallback.
        for step in np.array([1.25, 0.4, 0.01]) / max(np.linalg.norm(probe), 1e-300):
            x = fit.x
            steps = accelerated_iterates(
                f, ExceptLast(g) if self.intercept else g, State.at(x), step
            )
            for state in islice(steps, 9, count, 10):
                previous, x = x, state.x
                if not np.count_nonzero(np.abs(x - previous) > 10 * step * enough):
                    break
            if (new := evaluate(f, g, x, self._magnitudes(x))).value <= fit.value:
                return new
        return fit

    def _revalued(self, g: Penalty, fit: Fit) -> Fit:
        return Fit(*fit[:3], fit.loss + float(g.profile(self._magnitudes(fit.x)).sum()))

    def _held(self, x: Array) -> np.ndarray:
        held = x != 0
        if self.intercept:
            held[-1] = True
        return held

    def _magnitudes(self, x: Array) -> Array:
        penalised = x[:-1] if self.intercept else x
        return np.abs(penalised[penalised != 0])


def unwrapped(g: Function) -> tuple[Any, bool]:
    """Return the penalty within g, and whether g spares the last entry."""
    return (g.penalty, True) if type(g) is ExceptLast else (g, False)


def _free_entries(held: np.ndarray, pull: Array, bar: Array) -> np.ndarray:
    """Return the support with the strongest entering features, which at most double it."""
    entering, room = pull > bar, max(8, int(np.count_nonzero(held)))
    if np.count_nonzero(entering) > room:
        entering[(pull * entering).argpartition(-room)[:-room]] = False
    return (held | entering).nonzero()[0]


def _gained(before: Fit, after: Fit) -> bool:
    return before.value - after.value > 16 * EPS * before.value


def _spread(fit: Fit, columns: np.ndarray, n: int) -> Fit:
    x = np.zeros(n)
    x[columns] = fit.x
    return Fit(x, *fit[1:])
