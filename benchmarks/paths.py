"""Five-fold cross-validation over 50 alphas, against skglm's path and scikit-learn's LassoCV.

A contender's setting is chosen, and its accuracy judged, on all 50 fits of the first fold. Then
the whole cross-validation is timed at that setting.
"""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.linear_model import Lasso, LassoCV, lasso_path
from sklearn.model_selection import KFold

from wcadmm_lite import estimators

from . import peer
from .cases import TOLERANCES, Case, Fit, all_cases, fit_of
from .measuring import AVERAGES, Setting, averages, best_times, fastest
from .results import Table

KINDS = (("least squares", "L1"), ("least squares", "MCP"), ("logistic", "L1"))
GAPS = tuple(10.0**-k for k in range(4, 13))  # scikit-learn's tolerance is on the duality gap


class Task:
    """One cross-validation, and each contender's way to do it."""

    def __init__(self, case: Case) -> None:
        X, y = case.X, case.y
        residuals = (y - y.mean()) / (2 if case.loss == "logistic" else 1)
        depth = 1e-2 if X.shape[1] > len(y) else 1e-3  # the estimators' default grid
        self.alphas = np.abs(X.T @ residuals).max() / len(y) * np.geomspace(1, depth, 50)
        self.case, self.folds = case, list(KFold(5, shuffle=True, random_state=0).split(y))
        self.first = self.on(self.folds[0][0])

    def on(self, rows: np.ndarray) -> Case:
        """Return the case on some of its rows."""
        X = self.case.X[rows]
        X = X if sparse.issparse(X) else np.asfortranarray(X)
        return replace(self.case, X=X, y=self.case.y[rows])

    def accepts(self, fits: list[Fit]) -> bool:
        """Tell whether every fit of the first fold is accurate."""
        pairs = zip(self.alphas, fits, strict=True)
        return all(replace(self.first, kink=alpha).accepts(fit) for alpha, fit in pairs)

    def ours(self, tol: float, **options: Any) -> None:
        """Fit this package's estimator."""
        kinds = estimators.SparseLinearRegressionCV, estimators.SparseLogisticRegressionCV
        kind = kinds[self.case.loss == "logistic"]
        model = kind(self.case.penalty.lower(), self.alphas, tol=tol, cv=self.folds)
        model.set_params(**options).fit(self.case.X, self.case.y)

    def our_first_fold(self, tol: float) -> list[Fit]:
        """Return the first fold's fits, which a scorer gets to see."""
        fits: list[Fit] = []

        def keep(model: Any, *_: Any) -> float:
            fits.append(fit_of(model))
            return 0.0

        self.ours(tol, cv=self.folds[:1], scoring=keep)
        return fits

    def skglm(self, solver: str, tol: float) -> None:
        """Run skglm's path on each fold, and then on all the data as far as the best alpha."""
        losses = np.zeros(len(self.alphas))
        for train, test in self.folds:
            fits = peer.path(self.on(train), solver, tol, self.alphas)
            coefs, intercepts = map(np.array, zip(*fits, strict=True))
            scores = coefs @ self.case.X[test].T + intercepts[:, None]
            y, logistic = self.case.y[test], self.case.loss == "logistic"
            losses += (np.logaddexp(0, -y * scores) if logistic else (scores - y) ** 2).sum(axis=1)
        peer.path(self.case, solver, tol, self.alphas[: losses.argmin() + 1])

    def lasso_cv(self, gram: str, tol: float) -> None:
        """Fit LassoCV, with or without a precomputed Gram matrix."""
        options = {"precompute": gram == "Gram", "tol": tol, "max_iter": 10**6}
        LassoCV(alphas=self.alphas, cv=self.folds, **options).fit(self.case.X, self.case.y)

    def lasso_first_fold(self, gram: str, tol: float) -> list[Fit]:
        """Return the fits that LassoCV makes on the first fold, and does not keep."""
        X, y = self.first.X, self.first.y
        options = {"precompute": gram == "Gram", "tol": tol, "max_iter": 10**6}
        if sparse.issparse(X):  # `lasso_path` has no public way to centre a sparse matrix
            model = Lasso(warm_start=True, **options)
            fits = (fit_of(model.set_params(alpha=alpha).fit(X, y)) for alpha in self.alphas)
            return [(w.copy(), c) for w, c in fits]
        centre = X.mean(axis=0)
        coefs = lasso_path(X - centre, y - y.mean(), alphas=self.alphas, **options)[1]
        return [(w, y.mean() - centre @ w) for w in coefs.T]

    def rivals(self) -> Iterator[tuple[str, Iterable[Setting], Callable[[str, float], None]]]:
        """Yield each rival's name, its settings on the first fold, and its whole run."""
        yield "skglm", peer.settings(self.first, partial(peer.path, alphas=self.alphas)), self.skglm
        if (self.case.loss, self.case.penalty) == KINDS[0]:
            rows, columns = self.case.X.shape
            gram_fits = columns < 3 * rows and not sparse.issparse(self.case.X)
            grams = ["Gram", "no Gram"] if gram_fits else ["no Gram"]
            settings = [Setting(g, partial(self.lasso_first_fold, g), GAPS) for g in grams]
            yield "LassoCV", settings, self.lasso_cv


def compare(case: Case) -> Iterator[tuple[str, list[float], float | None, Any]]:
    """Yield each rival, our seconds and its own, their ratio, and its setting and tolerance."""
    task = Task(case)
    mine = fastest([Setting("", task.our_first_fold, TOLERANCES)], task.accepts)
    if mine is None:
        raise ArithmeticError(f"our path is not accurate: {case.data}, {case.loss}, {case.penalty}")
    calls, settings = {"ours": partial(task.ours, mine.tol)}, {}
    for name, candidates, run in task.rivals():
        choice = fastest(candidates, task.accepts, mine.patience)
        settings[name] = [choice.name, choice.tol] if choice else "did not finish"
        if choice:
            calls[name] = partial(run, choice.name, choice.tol)
    seconds = dict(zip(calls, best_times(*calls.values(), budget=0.4), strict=True))
    print(".", end="", file=sys.stderr, flush=True)
    for name, setting in settings.items():
        pair = [seconds[key] for key in ("ours", name) if key in seconds]
        yield name, pair, pair[1] / pair[0] if name in seconds else None, setting


def measure() -> dict[str, Table]:
    """Return the averages for each rival and kind of problem, and every case."""
    rows, ratios = [], dict[tuple[str, ...], list[float]]()
    with warnings.catch_warnings(action="ignore"):  # a judge looks at the answers
        for case in all_cases():
            kind = case.loss, case.penalty
            if kind in KINDS and case.share == 0.2 and case.X.shape[1] < 20000:
                for rival, seconds, ratio, setting in compare(case):
                    rows.append([case.data, *kind, rival, seconds, ratio, setting])
                    ratios.setdefault((rival, *kind), []).extend([ratio] if ratio else [])
    ratios["skglm", "both", "all"] = [r for key in KINDS for r in ratios["skglm", *key]]
    means = [[*key, *averages(ratios[key])] for key in sorted(ratios, key=lambda key: key[0])]
    columns = {"data": "", "loss": "", "penalty": "", "rival": "", "seconds": ".3g", "ratio": ".2f"}
    return {
        "summary": Table({"rival": "", "loss": "", "penalty": ""} | AVERAGES, means),
        "notes": Table({"unfinished": "d"}, [[sum(row[5] is None for row in rows)]]),
        "cases": Table(columns | {"its setting / tolerance": ""}, rows),
    }
