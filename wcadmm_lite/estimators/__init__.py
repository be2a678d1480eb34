"""scikit-learn estimators for a linear or logistic model with a weakly convex penalty."""

from .._arguments import import_extra

import_extra("sklearn", "estimators")

from .linear import (  # noqa: E402
    SparseLinearRegression,
    SparseLinearRegressionCV,
    SparseLogisticRegression,
    SparseLogisticRegressionCV,
)

__all__ = [
    "SparseLinearRegression",
    "SparseLinearRegressionCV",
    "SparseLogisticRegression",
    "SparseLogisticRegressionCV",
]
