"""One safeguarded Newton step on a loss plus a penalty, with the sign of each entry held fixed."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._arguments import EPS, Array
from ...functions.losses import Loss
from ...functions.penalties import Penalty


class Fit(NamedTuple):
    """A point, with the model's predictions, the loss and the objective there."""

    x: Array
    predictions: Array
    loss: float
    value: float


def evaluate(f: Loss, g: Penalty, x: Array, magnitudes: Array) -> Fit:
    """Return the fit at x, whose penalised entries have these magnitudes. Here g(0) = 0."""
    predictions = f.design.dot(x)
    loss = f.value_at(predictions)
    return Fit(x, predictions, loss, loss + float(g.profile(magnitudes).sum()))


def newton_step(
    f: Loss, g: Penalty, fit: Fit, signs: Array, downhill: Array, hessian: Array, bend: Array
) -> tuple[Fit, bool]:
    """Return a fit that is no worse than `fit`, and whether the objective was locally convex.

    `signs` is 0 for an entry that is not penalised. `downhill` is minus the objective's gradient,
    `hessian` is the loss's, and `bend` is the penalty's second derivative. A step that fails is
    tried again with more damping, which turns it towards a scaled gradient step.
    """
    # The ridge lets duplicated columns share their weight, and sends a zero column's to zero.
    ridge, convex = 1e-10 * hessian.diagonal() + 1e-100, True
    for attempt in range(16):
        move = _signed_move(hessian, ridge + bend, downhill, fit.x, signs) if convex else None
        if move is None:  # replace the concave penalty by its tangent
            move, convex = _signed_move(hessian, ridge, downhill, fit.x, signs), False
        if move is not None:
            better = _line_search(f, g, fit, signs, move, move.dot(downhill))
            if better:
                return better, convex
        if not attempt:
            scale = f.max_curvature * f.design.gram(f.weights).diagonal()
        ridge = 10.0 ** (attempt - 4) * scale + 1e-100
    return fit, convex


def _signed_move(
    hessian: Array, diagonal: Array, downhill: Array, x: Array, signs: Array
) -> Array | None:
    """Solve Newton's equations, sending to zero each entry that would cross it.

    Returns None if the matrix is not positive definite.
    """
    matrix, target, move = hessian.copy(), downhill, np.zeros(len(x))
    matrix.ravel()[:: len(x) + 1] += diagonal
    part, free = matrix, np.arange(len(x))
    while len(free):
        _, move[free], failed = lapack.dposv(part.T, target, lower=1)
        if failed:
            return None
        crossed = (x + move) * signs < 0
        if not np.count_nonzero(crossed):
            break
        move[crossed], free = -x[crossed], free[~crossed[free]]
        move[free] = 0
        rows = matrix.take(free, 0)
        part, target = rows.take(free, 1), downhill[free] - rows.dot(move)
    return move


def _line_search(
    f: Loss, g: Penalty, fit: Fit, signs: Array, move: Array, gain: float
) -> Fit | None:
    """Shorten the move until it pays, or lengthen it while it pays more than Newton expects."""

    def at(length: float) -> Fit:
        x = fit.x + length * move
        if length > 1:
            x[x * signs < 0] = 0
        return evaluate(f, g, x, x * signs)

    if not gain > 0:
        return None
    length, trial = 1.0, at(1.0)
    while not trial.value <= fit.value - 1e-4 * length * gain:
        size = fit.value + np.abs(f.slopes_at(fit.predictions)).dot(np.abs(fit.predictions))
        if max(gain, trial.value - fit.value) <= 16 * EPS * size:
            return trial  # the values differ by rounding alone, but the gradient can still improve
        length /= 2
        if length < 0.25:
            return None
        trial = at(length)
    while 1 <= length < 64 and fit.value - trial.value > 0.6 * length * gain > 1e-12 * fit.value:
        length *= 2
        further = at(length)
        if not further.value < trial.value:
            break
        trial = further
    return trial
