"""The paper's five-fold cross-validation of λ."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array, count
from ..functions.losses import LogisticLoss
from ..functions.penalties import LogPenalty
from ..solvers import State, ladmm_iterates
from ..solvers.stopping import has_settled

FOLDS = 5
MAX_STEPS = 20_000  # inferred: the paper has a limit but does not state it

#: The paper's 50 candidate values of λ.
LAMBDA_GRID = np.cumprod([1e-5] + [5] * 5 + [1.1] * 38 + [2] * 6)
_UNIT = LogPenalty(1)


def validation_curve(A: Array, b: Array) -> Array:
    """Return the mean validation loss over five folds, for each value in `LAMBDA_GRID`.

    Each fit is LADMM from the origin, with ρ = 1 and the paper's stopping rule. The folds are
    consecutive blocks of rows, which suits samples drawn independently. On the paper's data
    ρ < 2L, so a fit that a large λ holds near the origin may cycle. It is then scored as it
    stands after 20,000 steps.
    """
    data = LogisticLoss(A, b)
    folds = np.array_split(np.arange(count("the number of samples", len(data.b), FOLDS)), FOLDS)
    kept = np.array([~np.isin(np.arange(len(data.b)), held) for held in folds])
    batch = _Batch(data.b[:, None] * data.A, kept / kept.sum(axis=1, keepdims=True))
    fits = _fit(batch).reshape(len(LAMBDA_GRID), FOLDS, -1)
    validation = [LogisticLoss(data.A[rows], data.b[rows]) for rows in folds]
    return np.array([np.mean([f(x[k]) for k, f in enumerate(validation)]) for x in fits])


class _Batch:
    """The f and the g of many fits at once. Each row of x is one fit, for one λ and one fold.

    The rows do not interact, so one step on the batch is a step of each fit, at far less cost.
    """

    def __init__(self, signed_rows: Array, fold_weights: Array) -> None:
        self.rows, self.fold_weights = signed_rows, fold_weights
        self.penalties = [LogPenalty(lam) for lam in LAMBDA_GRID]
        self.bands = np.array([_band(g) for g in self.penalties])
        self.keep(np.arange(len(LAMBDA_GRID) * FOLDS))

    def keep(self, running: NDArray[np.intp]) -> None:
        """Go on with these fits only. Fit number FOLDS·j + k has the j-th λ and the k-th fold."""
        self.running, self.weights = running, -self.fold_weights[running % FOLDS]
        self.j = running // FOLDS
        self.low, self.high = self.bands[self.j].T[:, :, None]
        self.lams = np.repeat(LAMBDA_GRID[self.j, None], self.rows.shape[1], axis=1)

    def grad(self, x: Array) -> Array:
        return self.weights / (1 + np.exp(np.minimum(x @ self.rows.T, 700))) @ self.rows

    def prox(self, y: Array, step: float) -> Array:
        """Take each fit's prox, at the step 1/ρ = 1.

        An entry above its band has one root, so all of those share one Newton iteration, in which
        λ stands for the step. The few fits with an entry inside the band take their own prox.
        """
        x, t = np.zeros(y.shape), np.abs(y)
        above = t > self.high
        unclear = ((t > self.low) & ~above).any(axis=1)
        t, lams = t[above], self.lams[above]
        guess = t - lams / np.sqrt(t * t + _UNIT.eps)
        x[above] = np.copysign(_UNIT._root(t, guess, lams), y[above])
        for j in set(self.j[unclear].tolist()):
            x[self.j == j] = self.penalties[j].prox(y[self.j == j], step)
        return x


def _band(g: LogPenalty) -> tuple[float, float]:
    """Return the range of t in which x + p′(x) = t has several roots. Below it the prox is 0."""
    turns = np.array([0, *g._turning_points(g.lam)] if g.modulus > 1 else [0.0])
    heights = turns + g.derivatives(turns)[0]
    return heights.min(), heights.max()


def _fit(batch: Any) -> Array:
    """Return each fit's x at the step where it meets `small_change(1e-4)`, or at `MAX_STEPS`."""
    fits = np.zeros((len(batch.running), batch.rows.shape[1]))
    state = earlier = State.at(fits.copy())
    stays = np.zeros(len(fits), int)
    for t in range(1, MAX_STEPS + 1):
        previous, state = state, next(ladmm_iterates(batch, batch, state, 1.0))
        old, change = previous.x, state.x - previous.x
        done, stays = has_settled(np.vecdot(change, change), np.vecdot(old, old), stays, 1e-4)
        if t % 100 == 0:
            # A fit that repeats itself every two steps is already where the limit would leave it.
            done |= np.abs(np.subtract(state, earlier)).max(axis=(0, 2)) < 1e-14
            done |= t == MAX_STEPS
        earlier = previous
        if done.any():
            fits[batch.running[done]] = state.x[done]
            if done.all():
                break
            batch.keep(batch.running[~done])
            state, earlier = (State(*np.array(both)[:, ~done]) for both in (state, earlier))
            stays = stays[~done]
    return fits
