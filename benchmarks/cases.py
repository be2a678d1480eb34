"""The benchmark's problems, and a judge of their solutions that shares no code with a solver."""

import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import expit

import wcadmm_lite as wc
from wcadmm_lite import estimators, experiments

EPS, GAMMA, TOL = 0.01, 3.0, 1e-6
TOLERANCES = (TOL, TOL / 4, TOL / 16, TOL / 100)  # what a contender is asked for, to deliver TOL
SIZES = ((200, 50), (1200, 300), (200, 5000), (700, 9000), (1000, 20000))
REAL = ("leukemia", "colon", "pcmac", "eyedata")
Fit = tuple[np.ndarray, float | None]  # the coefficients, and the intercept if there is one


@dataclass(frozen=True)
class Case:
    """One problem. `kink` is the penalty's slope at zero, `share` of the largest useful one."""

    data: str
    loss: str
    penalty: str
    share: float
    X: Any
    y: np.ndarray
    kink: float

    @property
    def lam(self) -> float:
        return self.kink * EPS**0.5 if self.penalty == "LOG" else self.kink

    def f(self) -> Any:
        """Build the package's loss from the raw arrays."""
        return (wc.LogisticLoss if self.loss == "logistic" else wc.LeastSquares)(self.X, self.y)

    def g(self) -> Any:
        """Build the package's penalty."""
        return {"LOG": wc.LogPenalty, "MCP": wc.MCP, "L1": wc.L1}[self.penalty](self.lam)

    def solve(self, tol: float = TOL) -> Fit:
        """Fit it with `solve`, from the raw arrays."""
        return wc.solve(self.f(), self.g(), tol=tol, record=False).x, None

    def estimate(self, tol: float = TOL) -> Fit:
        """Fit it with this package's estimator, which adds an intercept."""
        kinds = estimators.SparseLinearRegression, estimators.SparseLogisticRegression
        model = kinds[self.loss == "logistic"](self.penalty.lower(), self.lam, tol=tol)
        return fit_of(model.fit(self.X, self.y))

    def judge(self, fit: Fit) -> tuple[float, float]:
        """Return the objective, with g(0) = 0, and the distance from 0 to its subdifferential."""
        w, intercept = fit
        t, lam, scores = np.abs(w), self.lam, self.X @ w + (intercept or 0)
        if self.loss == "logistic":
            loss, errors = np.logaddexp(0, -self.y * scores), -self.y * expit(-self.y * scores)
        else:
            loss, errors = (scores - self.y) ** 2 / 2, scores - self.y
        capped = np.minimum(t, GAMMA * lam)
        value, slope = {
            "L1": (lam * t, lam),
            "MCP": (lam * capped - capped**2 / (2 * GAMMA), lam - capped / GAMMA),
            "LOG": (lam * np.arcsinh(t / EPS**0.5), lam / np.sqrt(t**2 + EPS)),
        }[self.penalty]
        gradient = self.X.T @ errors / len(self.y)
        distance = np.where(w, np.abs(gradient + np.sign(w) * slope), np.abs(gradient) - slope)
        distance = np.append(distance, 0 if intercept is None else abs(errors.mean()))
        return float(loss.mean() + value.sum()), float(distance.max())

    def accepts(self, fit: Fit) -> bool:
        """Tell whether a fit is as accurate as the benchmark demands."""
        return self.judge(fit)[1] <= TOL

    def has_no_minimiser(self, fit: Fit) -> bool:
        """Tell whether the entries on which MCP is flat can raise a margin and lower none."""
        if (self.loss, self.penalty) != ("logistic", "MCP"):
            return False
        flat = sparse.csc_array(self.X[:, np.abs(fit[0]) >= GAMMA * self.lam]).toarray()
        margins = self.y[:, None] * np.column_stack([flat, np.full(len(flat), fit[1] is not None)])
        best = linprog(-margins.sum(axis=0), -margins, np.zeros(len(margins)), bounds=(-1, 1))
        return bool(best.fun < -1e-6)


def fit_of(model: Any) -> Fit:
    """Return a fitted estimator's coefficients and intercept."""
    return model.coef_.ravel(), float(np.ravel(model.intercept_)[0])


def synthetic(m: int, n: int, seed: int = 0) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Draw Gaussian features, min(m, n)/10 true coefficients, and a target for each loss."""
    rng = np.random.default_rng([seed, m, n])
    X, k = rng.standard_normal((n, m)).T, min(m, n) // 10
    scores = X[:, :k] @ rng.standard_normal(k) + 0.1**0.5 * rng.standard_normal(m)
    return X, {"least squares": scores, "logistic": np.sign(scores)}


def logistic(index: int, n: int = 50) -> tuple[wc.LogisticLoss, wc.LogPenalty]:
    """Return one of the paper's logistic problems with n features, at its weight."""
    data = experiments.logistic_instance(0, index, n)
    return wc.LogisticLoss(data.A, data.b), wc.LogPenalty(0.00625)


def real(name: str) -> tuple[Any, dict[str, np.ndarray]]:
    """Load a data set with unit columns, centred unless it is sparse."""
    with np.load(Path(os.environ["WCADMM_DATA"]) / f"{name}.npz") as archive:
        X, y = archive["X"].astype(float), archive["y"]
    X = X if name == "pcmac" else X - X.mean(axis=0)
    X = np.asfortranarray(X / np.sqrt((X**2).mean(axis=0)).clip(1e-300))
    if name == "eyedata":
        return X, {"least squares": y - y.mean(), "logistic": np.where(y > np.median(y), 1.0, -1.0)}
    labels = np.where(y == y[0], 1.0, -1.0)
    X = sparse.csc_matrix(X) if name == "pcmac" else X
    return X, {"least squares": labels - labels.mean(), "logistic": labels}


def cases_on(data: str, X: Any, targets: dict[str, np.ndarray]) -> Iterator[Case]:
    """Yield every combination of loss, penalty and weight on one data set."""
    for (loss, y), penalty, share in product(targets.items(), ("LOG", "MCP", "L1"), (0.2, 0.05)):
        largest = np.abs(X.T @ y).max() / len(y) / (2 if loss == "logistic" else 1)
        yield Case(data, loss, penalty, share, X, y, share * largest)


def gaussian(sizes: Iterable[tuple[int, int]], seed: int) -> Iterator[Case]:
    """Yield the cases on one synthetic data set of each size."""
    for m, n in sizes:
        yield from cases_on(f"{m} × {n}", *synthetic(m, n, seed))


def all_cases() -> Iterator[Case]:
    """Yield the synthetic cases, and the real ones if WCADMM_DATA names their folder."""
    if "WCADMM_DATA" not in os.environ:
        print("WCADMM_DATA is not set, so the real data sets are skipped.", file=sys.stderr)
    yield from gaussian(SIZES, seed=0)
    for name in REAL if "WCADMM_DATA" in os.environ else ():
        yield from cases_on(name, *real(name))
