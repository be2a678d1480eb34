"""Choosing alpha by cross-validation along warm-started paths."""

from copy import copy
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import is_classifier
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import UNUSED, MetadataRouter, MethodMapping, process_routing

from .._arguments import Array, count, finite_array
from ..solvers import Run
from .base import Estimator, warn
from .model import Model
from .scoring import Scoring


@dataclass(repr=False, eq=False)
class CrossValidated(Estimator):
    """An estimator that fits many alphas, and keeps the one that validates best."""

    __metadata_request__fit: ClassVar = {"groups": UNUSED}  # it is the splitter that asks for them

    penalty: str = "log"
    alphas: int | ArrayLike | None = None
    penalty_shape: float | None = None
    fit_intercept: bool = True
    solver: str = "auto"
    tol: float = 1e-8
    _: KW_ONLY
    cv: Any = 5
    n_jobs: int | None = None
    max_iter: int | None = None
    rho: float | None = None
    scoring: Any = None

    def fit(
        self,
        X: Any,
        y: Any,
        sample_weight: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        **params: Any,
    ) -> Self:
        """Choose alpha and fit the model. If the input is refused, an earlier fit is kept.

        `groups` goes to a splitter such as `GroupKFold`. With scikit-learn's metadata routing
        switched on, the splitter and the scorer each get whatever else they request.
        """
        split = params if groups is None else params | {"groups": groups}
        score: dict[str, Any] = {}
        if get_config()["enable_metadata_routing"]:
            routed = process_routing(self, "fit", sample_weight=sample_weight, **split)
            split = routed["splitter"]["split"]
            score = {} if self.scoring is None else routed["scorer"]["score"]
        elif params:
            raise TypeError(f"fit takes {', '.join(params)} only with metadata routing enabled")
        scoring = None if self.scoring is None else Scoring(self.scoring, score, sample_weight)
        with self._fitting(X, y, sample_weight) as model:
            self._keep(model, self._best_run(model, split, scoring))
        return self

    def get_metadata_routing(self) -> MetadataRouter:
        """Tell scikit-learn that `fit` passes metadata on to the splitter and the scorer."""
        router = MetadataRouter(owner=type(self).__name__).add_self_request(self)
        router.add(splitter=self.cv, method_mapping=_fit_calls("split"))
        if self.scoring is not None:
            router.add(scorer=Scoring(self.scoring, {}).request, method_mapping=_fit_calls("score"))
        return router

    def _best_run(self, model: Model, split: dict[str, Any], scoring: Scoring | None) -> Run:
        alphas, folds = self._grid(model), self._folds(model, split)
        tasks = (delayed(model.validate)(alphas, train, test) for train, test in folds)
        losses, paths, failures = zip(*Parallel(n_jobs=self.n_jobs)(tasks), strict=True)
        if sum(failures):
            warn(f"{sum(failures)} cross-validation fits did not converge. Raise max_iter or tol.")
        self.alphas_, self.loss_path_ = alphas, np.transpose(losses)
        self.score_path_ = -self.loss_path_
        shares = [model.f.weights[test].sum() for _, test in folds]
        if scoring is not None:
            for k, (_, test) in enumerate(folds):
                self.score_path_[:, k], shares[k] = self._score(scoring, paths[k], model, test)
        best = _best(self.score_path_, shares)
        self.alpha_ = float(alphas[best])
        # The final fit follows the same path as the folds did, to land in the same basin.
        runs = list(model.path(alphas, record_at=best))
        self.coef_path_ = np.array([model.coefficients(run.x)[0] for run in runs])
        return runs[best]

    def _score(self, scoring: Scoring, path: Any, model: Model, test: Any) -> tuple[list, float]:
        """Return the score of each fit on the rows `test`, and the weight that the scorer saw."""
        _, X, b, _ = model.data
        y = self.classes_[(b > 0).astype(int)] if is_classifier(self) else b
        rows, extra = scoring.fold(y, test)
        candidate, X, scores = copy(self), X[rows], []
        candidate.__dict__.pop("feature_names_in_", None)  # X is no longer a data frame
        for fit in path.toarray():
            candidate._set_coefficients(fit[:-1], fit[-1])
            scores.append(scoring.scorer(candidate, X, y[rows], **extra))
        return scores, np.sum(extra.get("sample_weight", len(rows)))

    def _grid(self, model: Model) -> Array:
        if self.alphas is None:
            return model.default_grid(50)
        if isinstance(self.alphas, int | np.integer):
            return model.default_grid(count("alphas", self.alphas, 1))
        alphas = finite_array("alphas", self.alphas)
        if alphas.ndim > 1 or not alphas.size or alphas.min() < 0:
            raise ValueError(f"alphas must be a count or a list of numbers ≥ 0, got {self.alphas}")
        return np.unique(alphas)[::-1]

    def _folds(self, model: Model, metadata: dict[str, Any]) -> list[tuple[Any, Any]]:
        _, X, b, weights = model.data
        splitter, rows = check_cv(self.cv, b, classifier=is_classifier(self)), np.arange(len(b))
        folds = [(rows[train], rows[test]) for train, test in splitter.split(X, b, **metadata)]
        if not folds:
            raise ValueError(
                f"cv={self.cv!r} gives no splits. A generator is used up by one fit, so pass "
                "list(generator), or the splitter itself"
            )
        folds = [(train, test) for train, test in folds if weights[test].any()]
        for train, _ in folds:
            kinds = np.unique(b[train][weights[train] > 0])
            fault = f"cv={self.cv!r} leaves a training fold without weighted samples"
            if is_classifier(self) and len(kinds) < 2:
                raise ValueError(f"{fault} of one class; each class needs at least two")
            if not len(kinds):
                raise ValueError(fault)
        if not folds:
            raise ValueError(f"cv={self.cv!r} gives no validation sample of positive weight")
        return folds


def _fit_calls(method: str) -> MethodMapping:
    return MethodMapping().add(caller="fit", callee=method)


def _best(scores: Array, shares: list[float]) -> int:
    """Return the row with the best mean over the folds. A tie goes to the sparser model."""
    mean = np.average(scores, axis=1, weights=shares)
    if not np.isfinite(mean).any():
        raise ValueError("no alpha has a finite score in every fold; change cv or scoring")
    return int(np.argmax(np.isclose(mean, np.nanmax(mean), rtol=1e-9, atol=0)))
