"""One data set with an estimator's settings, as a problem f + g for the solvers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._arguments import Array, count, one_of, positive
from ..functions.losses import LeastSquares, Loss
from ..functions.penalties import L1, PENALTIES, ExceptLast, Penalty
from ..solvers import Run, admm, ladmm
from ..solvers.driver import MAX_ITER
from ..solvers.working_set.method import WorkingSet

_SOLVERS: dict[str, Any] = {"auto": None, "admm": admm, "ladmm": ladmm}  # None is the working set


class Model:
    """Fits one data set at any alpha. The settings are the estimators' parameters."""

    def __init__(self, loss: type[Loss], X: Any, b: Array, weights: Array, **settings: Any) -> None:
        self.data, self.settings = (loss, X, b, weights), settings
        one_of("penalty", settings["penalty"], PENALTIES)
        one_of("solver", settings["solver"], _SOLVERS)
        one_of("fit_intercept", settings["fit_intercept"], (True, False))
        for name in ("penalty_shape", "rho"):
            if settings[name] is not None:
                positive(name, settings[name])
        if settings["max_iter"] is not None:
            count("max_iter", settings["max_iter"], 1)
        self.tol, self.intercept = positive("tol", settings["tol"]), settings["fit_intercept"]

        # Least squares on centred targets has the same slopes, and loses no digits to an offset.
        centred = self.intercept and loss is LeastSquares
        self.offset = float(np.average(b, weights=weights)) if centred else 0.0
        self.f = loss(X, b - self.offset, sample_weight=weights, intercept=self.intercept)
        self.null = np.zeros(self.f.dimension)  # the best model without features
        if self.intercept and loss is not LeastSquares:
            self.null[-1] = np.log(weights[b > 0].sum() / weights[b < 0].sum())
        self.units = self._units()

    def penalty(self, alpha: float) -> Penalty:
        """Return the penalty with weight alpha."""
        kind, shape = PENALTIES[self.settings["penalty"]], self.settings["penalty_shape"]
        return kind(alpha) if shape is None or kind is L1 else kind(alpha, shape)

    def fit(self, alpha: float, start: Array | None, record: bool) -> Run:
        """Run the solver, leaving it to the caller to warn of a run that did not converge."""
        g = ExceptLast(self.penalty(alpha)) if self.intercept else self.penalty(alpha)
        x = self.null if start is None else start
        method, limit = _SOLVERS[self.settings["solver"]], self.settings["max_iter"]
        if method is None:
            return WorkingSet(self.f, g, x, self.units).run(
                self.tol, limit, record=False, warn=False
            )
        tol, rho = self.tol * min(self.units.min(), 1e300), self.settings["rho"]
        return method(
            self.f, g, x, rho=rho, tol=tol, max_iter=limit or MAX_ITER, record=record, warn=False
        )

    def path(self, alphas: Array, record_at: int | None = None) -> Iterator[Run]:
        """Fit each alpha in turn, starting from the last fit."""
        x = None
        for k, alpha in enumerate(alphas):
            run = self.fit(alpha, x, record=k == record_at)
            x = None if run.diverged else run.x
            yield run

    def validate(self, alphas: Array, train: Any, test: Any) -> tuple[list[float], Any, int]:
        """Fit a path on the rows `train`.

        Returns its losses on the rows `test`, a sparse row (w, c) for each fit, and how many fits
        fell short.
        """
        loss, X, b, weights = self.data
        model = Model(loss, _rows(X, train), b[train], weights[train], **self.settings)
        held, runs = loss(X[test], b[test], sample_weight=weights[test]), list(model.path(alphas))
        fits = np.array([np.append(*model.coefficients(run.x)) for run in runs])
        losses = [held.value_at(scores) for scores in fits[:, :-1] @ held.A.T + fits[:, -1:]]
        return losses, sparse.csr_array(fits), sum(not run.success for run in runs)

    def default_grid(self, size: int) -> Array:
        """Return alphas from the least that makes the null model stationary, downward."""
        pulls = np.abs(self.f.grad(self.null)) * (self.units < np.inf)
        largest = pulls[: self.f.A.shape[1]].max() / self.penalty(1.0).kink or 1.0
        wide = self.f.A.shape[1] > np.count_nonzero(self.f.weights)
        return largest * np.geomspace(1, 1e-2 if wide else 1e-3, size)

    def coefficients(self, x: Array) -> tuple[Array, float]:
        """Return w and c. The solvers' last entry is the prediction at the mean row, not c."""
        w = np.where(self.units < np.inf, x, 0.0)[: self.f.A.shape[1]]
        centre = self.f.design.centre
        return w, 0.0 if centre is None else float(x[-1] + self.offset - centre @ w)

    def point(self, w: Array, c: float) -> Array:
        """Invert `coefficients`."""
        centre = self.f.design.centre
        x = w if centre is None else np.append(w, c - self.offset + centre @ w)
        return np.where(self.units < np.inf, x, 0.0)

    @np.errstate(over="ignore")
    def _units(self) -> Array:
        """Return, for each entry, the size against which its residual is judged.

        It is infinite for a feature that carries no information, which therefore never enters.
        """
        f = self.f
        spreads = _spreads(f.A, f.weights, f.design.centre)
        if self.intercept:
            spreads = np.append(spreads, 1.0)
        square = float(f.weights @ f.b**2)
        _check_squares("y", f.b, f.weights, square)
        target = float(np.sqrt(square)) or 1.0
        size = spreads * target  # a bound on the gradient at the null model
        units = np.maximum(np.minimum(size, 1), size * min(1e-13 / self.tol, 1))
        return np.where(spreads > 0, units, np.inf)


def _rows(X: Any, rows: Any) -> Any:
    """Return some rows of X, stored by columns, which is how a working set reads them."""
    if sparse.issparse(X):
        return X[rows]
    return X.T.take(rows, axis=1).T if X.flags.f_contiguous else np.asfortranarray(X[rows])


def _check_squares(name: str, values: Any, weights: Array, largest: float) -> None:
    """Refuse data whose `largest` mean square is out of range, as every fit would then be zero."""
    if not largest < np.inf:
        raise ValueError(f"{name} is so large that its squares overflow; rescale it")
    if largest < np.finfo(float).tiny and np.any(weights @ abs(values)):
        raise ValueError(f"{name} is so small that its squares vanish; rescale it")


def _spreads(A: Any, weights: Array, centre: Array | None) -> Array:
    """Return each column's root mean square about `centre`. For a constant it is exactly 0."""
    if sparse.issparse(A):
        squares = A.multiply(A).T @ weights
    elif weights.min() == weights.max():
        squares = np.einsum("ij,ij->j", A, A) * weights[0]
    else:
        squares = np.einsum("i,ij,ij->j", weights, A, A)
    _check_squares("X", A, weights, squares.max())
    if centre is None:
        return np.sqrt(squares)
    variances, first = squares - centre**2, weights.argmax()
    # Where that difference has lost its digits, measure again from one of the column's entries.
    doubtful, width = np.flatnonzero(variances < 1e-8 * squares), 1 + 100_000 // len(weights)
    for start in range(0, len(doubtful), width):
        columns = doubtful[start : start + width]
        block = A[:, columns].toarray() if sparse.issparse(A) else A[:, columns]
        variances[columns] = weights @ (block - block[first]) ** 2
    return np.sqrt(variances)
