import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator
from scipy.stats import norm
from sklearn import metrics

import wcadmm_lite as wc
from wcadmm_lite import experiments as ex
from wcadmm_lite.experiments import validation
from wcadmm_lite.experiments.logistic import METHODS, NEWTON_TOL


def test_the_grid_is_the_papers():
    assert len(ex.LAMBDA_GRID) == 50
    expected = [1e-5, 0.00625, 0.03125, 0.03125 * 1.1**38 * 64]
    np.testing.assert_allclose(ex.LAMBDA_GRID[[0, 4, 5, 49]], expected)


def test_the_generator_centres_and_never_draws_an_empty_truth():
    for index in range(30):  # with two features, most first draws are all zero
        A, b, A_test, b_test, truth = ex.logistic_instance(1, index, n=2)
        assert truth.any()
        assert set(b) <= {-1, 1}
        np.testing.assert_allclose(A.mean(axis=0), 0, atol=1e-15)
        np.testing.assert_array_equal(b_test, np.sign(A_test @ truth))


def test_labels_flip_as_often_as_noise_of_variance_a_tenth_makes_them():
    flips, chances = 0, []
    for index in range(30):
        A, b, _, _, truth = ex.logistic_instance(0, index)
        flips += np.sum(np.sign(A @ truth) != b)
        chances.append(norm.sf(np.abs(A @ truth), scale=0.1**0.5))
    p = np.concatenate(chances)
    assert abs(flips - p.sum()) < 4 * np.sqrt(p @ (1 - p))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_a_problem_with_a_known_answer(method):
    f, g = wc.LeastSquares([[0.5]], [1]), wc.MCP(0.4, gamma=8)  # (x − 2)/4 + 0.4 − x/8 = 0
    run = ex.run_logistic(method, f, g, stop=None, tol=0, max_iter=400, record=False)
    # PALM's penalty problem replaces the curvature 1/4 by 1/5, and then x = 0 is the answer.
    assert run.x[0] == pytest.approx(0 if method == "PALM" else 0.8, abs=1e-8)


def test_palm_solves_the_penalty_problem():
    f, g = wc.LeastSquares([[1]], [1]), wc.L1(0.25)  # (x − 1)/2 + 1/4 = 0 at β = 1
    run = ex.run_logistic("PALM", f, g, stop=None, tol=0, max_iter=200)
    assert run.x[0] == pytest.approx(0.5)


@pytest.mark.parametrize("L", [0.25, 1, 9])
def test_palms_steps_are_just_inside_their_bounds(L):
    # With g = 0 and β = 1, a step that stops short of its block's minimiser is inside the bound.
    f = wc.LeastSquares([[L**0.5]], [1])
    options = {"stop": None, "tol": 0, "max_iter": 2, "record": "iterates"}
    h = ex.run_logistic("PALM", f, wc.L1(0), **options).history
    assert 0.98 < h.z[1, 0] / (L**0.5 / (L + 1)) < 0.999  # the minimiser over z at x = 0
    assert 0.98 < h.x[2, 0] / h.z[1, 0] < 0.999  # the minimiser over x is z


def plain_fits(A, b, lam):
    """The mean validation loss of five separate runs, and the most steps that one of them took."""
    losses, steps = [], []
    for held in np.array_split(np.arange(len(b)), 5):
        train = wc.LogisticLoss(np.delete(A, held, 0), np.delete(b, held))
        options = {"tol": 0, "record": False, "max_iter": validation.MAX_STEPS}
        run = ex.run_logistic("LADMM", train, wc.LogPenalty(lam), **options)
        losses.append(np.log1p(np.exp(-b[held] * (A[held] @ run.x))).mean())
        steps.append(run.nit)
    return np.mean(losses), max(steps)


def test_the_batched_fits_match_separate_runs():
    A, b, *_ = ex.logistic_instance(n=12)
    curve = ex.validation_curve(A, b)
    for i in (3, 4, 5, 30):
        assert curve[i] == pytest.approx(plain_fits(A, b, ex.LAMBDA_GRID[i])[0], rel=1e-9)


def test_a_fit_that_cycles_is_scored_where_the_limit_leaves_it(monkeypatch):
    # At these weights some folds are in a cycle well before step 1000, and others not yet.
    monkeypatch.setattr(validation, "MAX_STEPS", 1000)
    A, b, *_ = ex.logistic_instance(index=7)
    curve = ex.validation_curve(A, b)
    for i in (7, 8):
        loss, steps = plain_fits(A, b, ex.LAMBDA_GRID[i])
        assert steps == 1000 and curve[i] == pytest.approx(loss, rel=1e-9)


def test_a_trials_scores_agree_with_scikit_learn():
    (row,) = ex.logistic_trials(1, seed=3, lam=0.00625, methods=["LADMM"])
    A, b, A_test, b_test, _ = ex.logistic_instance(3)
    f, g = wc.LogisticLoss(A, b, newton_tol=NEWTON_TOL), wc.LogPenalty(0.00625)
    x = ex.run_logistic("LADMM", f, g).x
    for name in ("accuracy", "recall", "precision"):
        assert row[name] == getattr(metrics, f"{name}_score")(b_test, np.sign(A_test @ x))
    assert row["residual"] == pytest.approx(np.linalg.norm(x - g.prox(x - f.grad(x), 1)) / 50**0.5)


def test_work_counts_the_methods_gradients_and_not_the_tests():
    f, g = wc.LeastSquares([[1]], [1]), wc.L1(0)  # at step 1/2 the residual is 2^(−t)
    row = ex.work_to_converge("PG", f, g, step=0.5, tol=1e-3)
    assert (row["steps"], row["gradients"], row["hessians"], row["converged"]) == (10, 10, 0, True)
    assert not ex.work_to_converge("PG", f, g, step=0.5, max_iter=5)["converged"]
    assert ex.work_to_converge("ADMM", f, g, step=0.5)["hessians"] == 1


@pytest.mark.parametrize("method", ["FISTA", "line-search PG", "adaptive LADMM", "DCA", "ADMM"])
def test_the_work_is_the_products_that_the_matrix_sees(method):
    A, b, *_ = ex.logistic_instance(n=5)
    products = []

    def times(matrix):
        return lambda x: products.append(1) or matrix @ x

    f = wc.LogisticLoss(LinearOperator(A.shape, times(A), times(A.T), dtype=float), b)
    g, step = wc.LogPenalty(0.01), (1 if method in ("DCA", "ADMM") else 50) / f.lipschitz
    (row,) = ex.work_to_reach(method, f, g, step, [1e-3])

    products.clear()
    seen = []  # the products so far, after each step of a run that tests nothing
    options = {"stop": None, "tol": 0, "record": False, "max_iter": row["steps"]}
    ex.run_logistic(
        method, f, g, step=step, callback=lambda _: seen.append(len(products)), **options
    )
    assert row["converged"] and row["work"] == seen[-1]


def test_work_includes_rejected_tries_and_hessians():
    f, g = wc.LeastSquares(np.eye(4) * 2, np.ones(4)), wc.L1(0)  # the Hessian is the identity
    # Ax⁰, one gradient, and the tries 6, 3, 1.5 and 0.75, which leaves a residual of 1/8.
    (row,) = ex.work_to_reach("FISTA", f, g, step=6, tols=[0.2])
    assert (row["steps"], row["gradients"], row["work"]) == (1, 1, 6)
    # Each gradient is two products. The Hessian takes Ax, and its own 4/2.
    (row,) = ex.work_to_reach("ADMM", f, g, step=1, tols=[1e-3])
    assert row["hessians"] == 1 and row["work"] == 2 * row["gradients"] + 1 + 2


def test_a_long_run_is_charged_up_to_the_very_step_that_meets_a_tolerance():
    f, g = wc.LeastSquares([[1]], [1]), wc.L1(0)  # at step 0.01 the residual is 0.99^t
    tols = [1e-3, 0.99e-3, 1e-6]
    for tol, row in zip(tols, ex.work_to_reach("PG", f, g, 0.01, tols), strict=True):
        steps = np.ceil(np.log(tol) / np.log(0.99))
        assert (row["steps"], row["work"]) == (steps, 2 * steps)
        assert row["fun"] == pytest.approx(0.99 ** (2 * steps) / 2, rel=1e-6, abs=0)


def test_a_run_of_no_steps_costs_nothing():
    row = ex.work_to_converge("PG", wc.LeastSquares([[1]], [1]), wc.L1(0), 0.5, max_iter=0)
    assert (row["steps"], row["gradients"], row["fun"], row["residual"]) == (0, 0, 0.5, 1)


def test_one_run_reports_each_tolerance_and_says_which_it_missed():
    f, g = wc.LeastSquares([[1]], [1]), wc.L1(0)  # at step 1/2 the residual is 2^(−t)
    rows = ex.work_to_reach("PG", f, g, 0.5, [1e-3, 1e-9, 0.1], max_iter=12)
    assert [(row["steps"], row["converged"]) for row in rows] == [
        (10, True),
        (12, False),
        (4, True),
    ]
    assert [row["work"] for row in rows] == [20, 24, 8]
    assert rows[2]["fun"] == pytest.approx(2**-8 / 2)


@pytest.mark.parametrize("tols", [[], 1e-3, [1e-3, 0]])
def test_bad_tolerances_are_named(tols):
    with pytest.raises(ValueError, match="tols"):
        ex.work_to_reach("PG", wc.LeastSquares([[1]], [1]), wc.L1(0), 0.5, tols)


def test_each_method_of_a_trial_is_charged_for_its_own_work():
    rows = ex.logistic_trials(1, lam=0.01, n=10, methods=["ADMM", "LADMM"])
    assert rows[0]["hessians"] > 0
    assert (rows[1]["work"], rows[1]["hessians"]) == (2 * rows[1]["outer"], 0)


def test_a_method_that_the_paper_did_not_run_gets_a_row():
    rows = [{"method": "FISTA", "outer": outer, "inner": 0} for outer in (100, 300)]
    table = ex.beside_paper(rows, 1, ["outer", "inner"])
    assert list(table.loc["FISTA"]) == ["200 (141)", "–", "–", "–"]


def test_tables_set_our_mean_beside_the_papers():
    rows = [{"method": "GD", "outer": 100}, {"method": "GD", "outer": 300}]
    assert list(ex.beside_paper(rows, 1, ["outer"]).loc["GD"]) == ["200 (141)", "11102 (985)"]
