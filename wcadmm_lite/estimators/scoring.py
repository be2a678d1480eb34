"""Handing a validation fold, with its weights and other metadata, to a scikit-learn scorer."""

import warnings
from inspect import signature
from typing import Any

import numpy as np
from sklearn import get_config, metrics
from sklearn.utils import _safe_indexing
from sklearn.utils.metadata_routing import MetadataRouter, get_routing_for_object

# These add up a loss for each sample, so one class is enough, but they read the classes off y.
NEED_BOTH_LABELS = metrics.log_loss, metrics.brier_score_loss, metrics.hinge_loss


class Scoring:
    """An estimator's `scoring`, with the metadata that was routed to it.

    The `sample_weight` of `fit` joins that metadata, unless the scorer has chosen otherwise.
    """

    def __init__(self, scoring: Any, routed: dict[str, Any], sample_weight: Any = None) -> None:
        if not (isinstance(scoring, str) or callable(scoring)):
            raise ValueError(f"scoring must be one scorer or its name, got {scoring!r}")
        self.scorer, self.metadata = metrics.check_scoring(scoring=scoring), dict(routed)
        self.metric = getattr(self.scorer, "_score_func", self.scorer)
        self.request = get_routing_for_object(self.scorer)  # a copy
        has_chosen = (
            isinstance(self.request, MetadataRouter)
            or self.request.score.requests.get("sample_weight") is not None
        )
        if not has_chosen:  # routing would raise an error, so the metric's signature decides
            self.request.score.add_request(param="sample_weight", alias=False)
        if np.ndim(sample_weight) and not (has_chosen and get_config()["enable_metadata_routing"]):
            self._weigh(sample_weight)

    def _weigh(self, sample_weight: Any) -> None:
        parameters = signature(self.metric).parameters.values()
        if any(p.name == "sample_weight" or p.kind is p.VAR_KEYWORD for p in parameters):
            self.metadata["sample_weight"] = sample_weight
            return
        message = f"The scoring {self.scorer} does not support sample_weight, so it is unweighted."
        warnings.warn(message, UserWarning, stacklevel=4)

    def fold(self, y: Any, test: Any) -> tuple[Any, dict[str, Any]]:
        """Return the rows to score in the fold `test`, and the metadata of those rows."""
        rows = test
        if self.metric in NEED_BOTH_LABELS and len(np.unique(y[test])) == 1:
            rows = np.append(test, np.argmax(y != y[test[0]]))  # the other class, at no weight
        extra = {name: _take(value, rows, len(y)) for name, value in self.metadata.items()}
        if np.ndim(weights := extra.pop("sample_weight", None)):
            extra["sample_weight"] = np.array(weights, float)
        if len(rows) > len(test):
            extra.setdefault("sample_weight", np.ones(len(rows)))[-1] = 0
        return rows, extra


def _take(value: Any, rows: Any, samples: int) -> Any:
    """Return some rows of a value that has one for each sample, and any other value whole."""
    shape = (len(value),) if isinstance(value, list | tuple) else np.shape(value)
    return _safe_indexing(value, rows) if shape[:1] == (samples,) else value
