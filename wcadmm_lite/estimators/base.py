"""What the estimators share: checking the data, keeping a fit, and predicting from it."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit
from sklearn import exceptions
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, is_classifier
from sklearn.utils import assert_all_finite
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from .. import _arguments
from .._arguments import Array, finite_array, nonnegative
from ..functions.losses import LeastSquares, LogisticLoss, Loss, normalised_weights
from ..solvers import Run
from ..solvers.working_set.separation import NO_MINIMISER, separates
from .model import Model

_FORMS = {"accept_sparse": ("csc", "csr"), "dtype": np.float64}


class ConvergenceWarning(_arguments.ConvergenceWarning, exceptions.ConvergenceWarning):
    """An estimator's warning, which a filter on this package's or scikit-learn's class catches."""


class Estimator(BaseEstimator):
    """A linear model with a penalty, however its alpha is chosen."""

    _loss: type[Loss]

    @contextmanager
    def _fitting(self, X: Any, y: Any, sample_weight: ArrayLike | None) -> Iterator[Model]:
        """Check the data and give its model. Any error in the block restores the earlier fit."""
        earlier = dict(vars(self))
        try:
            _refuse_masks(X=X, y=y)
            checks = {"y_numeric": not is_classifier(self), "ensure_all_finite": False, **_FORMS}
            X, y = validate_data(self, X, y, skip_check_array=_are_ready(X, y), **checks)
            yield self._model(X, *self._targets(y, normalised_weights(sample_weight, len(y))))
        except BaseException:
            self.__dict__ = earlier
            raise

    def _targets(self, y: Any, weights: Array) -> tuple[Array, Array]:
        """Return the targets and the weights, as the loss takes them."""
        return finite_array("y", y), weights

    def _model(self, X: Any, b: Array, weights: Array) -> Model:
        names = "penalty", "penalty_shape", "fit_intercept", "solver", "tol", "max_iter", "rho"
        try:
            return Model(self._loss, X, b, weights, **{name: getattr(self, name) for name in names})
        except ValueError:  # the loss finds a NaN at no cost, but scikit-learn explains it better
            assert_all_finite(X, input_name="X", estimator_name=type(self).__name__)
            raise

    def _set_coefficients(self, coef: Array, intercept: float) -> None:
        self.coef_: Array = coef[None, :] if is_classifier(self) else coef
        self.intercept_ = np.array([intercept]) if is_classifier(self) else intercept

    def _keep(self, model: Model, run: Run) -> None:
        self._set_coefficients(*model.coefficients(run.x))
        self.n_iter_, self.run_ = run.nit, None if self.solver == "auto" else run
        if not run.diverged and separates(model.f, run.g, run.x, thorough=True):
            warn(f"The fit is finite, but {NO_MINIMISER}")
        elif not run.success:
            warn(f"The fit {run.message} Raise max_iter or tol, or standardise the features.")

    def _scores(self, X: Any) -> Array:
        check_is_fitted(self, "coef_")
        _refuse_masks(X=X)
        return validate_data(self, X, reset=False, **_FORMS) @ self.coef_.ravel() + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


@dataclass(repr=False, eq=False)
class SingleFit(Estimator):
    """An estimator that fits the one alpha that it is given."""

    penalty: str = "log"
    alpha: float = 0.01
    penalty_shape: float | None = None
    fit_intercept: bool = True
    solver: str = "auto"
    tol: float = 1e-8
    _: KW_ONLY
    max_iter: int | None = None
    rho: float | None = None
    warm_start: bool = False

    def fit(self, X: Any, y: Any, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the model. If the input is refused, an earlier fit is left as it was."""
        with self._fitting(X, y, sample_weight) as model:
            start = None
            if self.warm_start and np.size(getattr(self, "coef_", ())) == self.n_features_in_:
                start = model.point(self.coef_.ravel(), float(np.ravel(self.intercept_)[0]))
            self._keep(model, model.fit(nonnegative("alpha", self.alpha), start, record=True))
        return self


class Regressor(RegressorMixin, Estimator):
    """An estimator with the least-squares loss."""

    _loss = LeastSquares

    def predict(self, X: Any) -> Array:
        """Return the predicted value for each row of X."""
        return self._scores(X)


@dataclass(repr=False, eq=False)
class Classifier(ClassifierMixin, Estimator):
    """An estimator with the logistic loss, for two classes."""

    _loss = LogisticLoss
    class_weight: Any = field(default=None, kw_only=True)

    def decision_function(self, X: Any) -> Array:
        """Return the log odds of `classes_[1]` for each row of X."""
        return self._scores(X)

    def predict(self, X: Any) -> np.ndarray:
        """Return the likelier class for each row of X, as one of the labels given to `fit`."""
        positive = self._scores(X) > 0
        return self.classes_[positive.astype(int)]

    def predict_proba(self, X: Any) -> Array:
        """Return the probabilities of the two classes, in the order of `classes_`."""
        return expit(np.outer(self._scores(X), [-1, 1]))

    def predict_log_proba(self, X: Any) -> Array:
        """Return the logarithm of `predict_proba`, without underflow."""
        return log_expit(np.outer(self._scores(X), [-1, 1]))

    def _targets(self, y: Any, weights: Array) -> tuple[Array, Array]:
        if not (y.dtype.kind == "f" and len(np.unique(y)) == 2):  # any two numbers are labels
            check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) > 2:
            raise ValueError(
                f"Only binary classification is supported, but y has the classes {self.classes_}. "
                "Wrap this estimator in sklearn.multiclass.OneVsRestClassifier"
            )
        weights = weights * self._class_weights(np.bincount(codes, weights)).take(codes)
        present = self.classes_[np.bincount(codes, weights) > 0]
        if len(present) < 2:
            raise ValueError(
                f"y needs two classes of positive weight, but has one class: {present}"
            )
        return 2.0 * codes - 1, weights

    def _class_weights(self, totals: np.ndarray) -> Array:
        given = {} if self.class_weight is None else self.class_weight
        labels = self.classes_
        if isinstance(given, str) and given == "balanced":
            return 1 / np.where(totals > 0, totals, 1)
        if not isinstance(given, Mapping):
            raise ValueError(f'class_weight must be None, "balanced" or a dict, got {given!r}')
        if set(given) - set(labels) and set(labels) - set(given):  # a misspelt label
            raise ValueError(f"class_weight names {list(given)}, but the classes are {labels}")
        return np.array([nonnegative("class_weight", given.get(label, 1)) for label in labels])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


def _are_ready(X: Any, y: Any) -> bool:
    """Tell whether the data can skip scikit-learn's conversions, which outlast a small fit."""
    floats = type(X) is type(y) is np.ndarray and X.dtype == y.dtype == float
    shaped = floats and X.ndim == 2 and X.size > 0 and X.shape[:1] == y.shape
    return shaped and bool(np.isfinite(y).all())


def warn(message: str) -> None:
    """Warn the caller of `fit`, from a method that `fit` calls."""
    warnings.warn(message, ConvergenceWarning, stacklevel=4)


def _refuse_masks(**arrays: Any) -> None:
    """scikit-learn's validation would drop a mask, and use the values beneath it."""
    for name, array in arrays.items():
        if isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
            raise ValueError(f"{name} has masked entries; fill them or leave them out")
