import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LassoCV, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import wcadmm_lite as wc
from wcadmm_lite import estimators
from wcadmm_lite.estimators import (
    SparseLinearRegression,
    SparseLinearRegressionCV,
    SparseLogisticRegression,
    SparseLogisticRegressionCV,
)

PENALTIES = ["log", "mcp", "scad", "tl1", "l1"]
# These checks fit the same data once for each of SciPy's sparse formats.
REPEATING = {"check_estimator_sparse_array", "check_estimator_sparse_matrix"}


@parametrize_with_checks([getattr(estimators, name)() for name in estimators.__all__])
def test_estimator_checks(estimator, check):
    if check.func.__name__ in REPEATING and "alphas" in estimator.get_params():
        estimator = clone(estimator).set_params(alphas=4)  # over the same range as the default
    check(estimator)


def test_weighted_logistic_lasso_agrees_with_scikit_learn(data):
    weights = np.random.default_rng(0).random(60)
    peer = LogisticRegression(
        C=1 / (0.03 * weights.sum()),
        l1_ratio=1,
        solver="saga",
        tol=1e-12,
        max_iter=10**5,
        random_state=0,
    )
    peer.fit(*data, sample_weight=weights)
    model = SparseLogisticRegression("l1", 0.03).fit(*data, sample_weight=weights)
    np.testing.assert_allclose(model.coef_, peer.coef_, atol=1e-6)
    np.testing.assert_allclose(model.intercept_, peer.intercept_, atol=1e-6)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_manuals_threshold_selects_every_nonzero(penalty, data):
    manual = (Path(__file__).parents[2] / "book/api/estimators.md").read_text(encoding="utf-8")
    (threshold,) = re.findall(r"SelectFromModel\(model, threshold=(.*?)\)", manual)
    A = data[0] * [1, 1, 1, 1, 1e9, 1, 1, 1]
    y = A[:, :5] @ [100, 1, -1, 1, 1e-9]
    selector = SelectFromModel(SparseLinearRegression(penalty), threshold=float(threshold))
    assert selector.fit(A, y).get_support(indices=True).tolist() == [0, 1, 2, 3, 4]


def test_cross_validated_lasso_agrees_with_scikit_learn(data):
    peer, model = (
        LassoCV(alphas=50, tol=1e-12).fit(*data),
        SparseLinearRegressionCV("l1").fit(*data),
    )
    np.testing.assert_allclose(model.alphas_, peer.alphas_)
    np.testing.assert_allclose(2 * model.loss_path_, peer.mse_path_, atol=1e-6)
    np.testing.assert_allclose([model.alpha_, *model.coef_], [peer.alpha_, *peer.coef_], atol=1e-7)


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("kind", [SparseLinearRegressionCV, SparseLogisticRegressionCV])
def test_the_default_grid_starts_where_the_first_feature_enters(kind, penalty, data):
    A, b = data
    model = kind(penalty, alphas=12).fit(A, b)
    assert not model.coef_path_[0].any()
    assert model.coef_path_[1].any()
    np.testing.assert_allclose(
        kind(penalty, alphas=12).fit(sparse.csr_array(A), b).coef_, model.coef_, atol=1e-5
    )


@pytest.mark.parametrize(
    ("alphas", "expected"),
    [([0.01, 1, 0.1, 0.1], [1, 0.1, 0.01]), ([0.05], [0.05]), (0.05, [0.05]), ((0, 9), [9, 0])],
)
def test_odd_grids(alphas, expected, data):
    assert SparseLinearRegressionCV(alphas=alphas).fit(*data).alphas_.tolist() == expected


@pytest.mark.parametrize("alphas", [[], [-1, 1], [np.nan], [[1, 2]], 0, "auto"])
def test_bad_grids(alphas, data):
    with pytest.raises(ValueError, match="alphas"):
        SparseLinearRegressionCV(alphas=alphas).fit(*data)


def test_a_constant_target_has_a_grid_and_ties_go_to_the_sparser_model(data):
    model = SparseLinearRegressionCV(alphas=5).fit(data[0], np.full(60, 2.0))
    assert model.alpha_ == model.alphas_[0] > 0
    assert model.predict(data[0]) == pytest.approx(2)


@pytest.mark.filterwarnings("ignore:The least populated class")
def test_folds_are_stratified_and_a_lone_sample_is_refused(data):
    y = np.arange(60) < 2  # unstratified, the first fold would hold the whole class
    assert np.isfinite(SparseLogisticRegressionCV(alphas=5).fit(data[0], y).loss_path_).all()
    with pytest.raises(ValueError, match="each class needs at least two"):
        SparseLogisticRegressionCV(alphas=5).fit(data[0], np.arange(60) < 1)


def test_cross_validation_keeps_the_chosen_run_for_verify(data):
    model = SparseLinearRegressionCV("mcp", alphas=5, solver="ladmm").fit(*data)
    assert model.run_.g.penalty.lam == model.alpha_
    assert wc.verify(model.run_).ok


def test_a_warm_start_resumes(data):
    model = SparseLogisticRegression(alpha=0.003, solver="ladmm", warm_start=True).fit(*data)
    assert model.n_iter_ > 100
    assert model.fit(*data).n_iter_ < 5
    assert model.fit(data[0][:, :3], data[1]).coef_.shape == (1, 3)


def test_frames_pipelines_searches_and_three_classes(data):
    frame = pd.DataFrame(data[0], columns=list("abcdefgh"))
    pipeline = make_pipeline(
        StandardScaler().set_output(transform="pandas"), SparseLinearRegression()
    )
    search = GridSearchCV(pipeline, {"sparselinearregression__alpha": [1e-3, 10]})
    model = search.fit(frame, 2 * frame["c"] - frame["g"]).best_estimator_[-1]
    assert model.feature_names_in_[model.coef_ != 0].tolist() == ["c", "g"]
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame[list("hgfedcba")])
    y = data[0][:, :3].argmax(axis=1)
    assert OneVsRestClassifier(SparseLogisticRegression()).fit(frame, y).score(frame, y) > 0.9
