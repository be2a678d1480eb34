from itertools import islice
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import wcadmm_lite as wc
from wcadmm_lite.experiments import camel, camel_trials, camels, run_camel
from wcadmm_lite.solvers import State
from wcadmm_lite.solvers.baselines import backtracking_iterates


def test_the_splits_add_up_to_the_printed_functions():
    a, b = point = 0.7, -1.3
    three = 2 * a**2 - 1.05 * a**4 + a**6 / 6 + a * b + b**2
    six = (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (-4 + 4 * b**2) * b**2
    for problem, value in (camel("three-hump"), three), (camel("six-hump"), six):
        assert problem.f(point) + problem.g(point) == pytest.approx(value)
        assert problem.objective(point) == pytest.approx(value)


@pytest.mark.parametrize("name", ["three-hump", "six-hump"])
@pytest.mark.parametrize("size", [1e-12, 0.3, -40, 1e6])
def test_the_closed_form_z_step_solves_its_equation(name, size):
    f, y = camel(name).f, np.array([1.0, size])
    z = f.prox(y, 0.01)
    np.testing.assert_allclose(z + 0.01 * f.grad(z), y, rtol=1e-13)


@pytest.mark.parametrize("method", camels.METHODS)
def test_every_method_finds_the_known_minimum(method):
    run = run_camel("six-hump", method, [0.3, -0.5], record=False)
    assert run.success
    np.testing.assert_allclose([*run.x, run.fun], [0.0898, -0.7126, -1.0316], atol=1e-4)


def test_only_the_exact_x_step_is_within_the_theory():
    assert wc.verify(run_camel("three-hump", "exact ADMM", [1, 1]))["Lemma 1"].held
    assert not wc.verify(run_camel("three-hump", "LADMM", [1, 1])).ok


@pytest.mark.parametrize(
    "bad",
    [{"name": "two-hump"}, {"starts": 0}, {"methods": ["MM"]}, {"tol": 0}, {"timed": -1}],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        camel_trials(**{"name": "six-hump"} | bad)


def test_gradients_are_counted_without_the_stopping_test():
    ladmm, admm = camel_trials("six-hump", 1, methods=["LADMM", "ADMM"])
    assert ladmm["gradients"] == ladmm["outer"]
    assert admm["gradients"] == admm["inner"] + admm["outer"]  # each loop ends on one more look
    assert ladmm["values"] == admm["values"] == 0


def test_a_line_search_pays_for_the_tries_that_it_rejects():
    problem = camel("six-hump")
    rows = camel_trials("six-hump", 10, methods=["FISTA"])
    for row in rows:
        g = Mock(spec=["grad"], side_effect=problem.g, grad=Mock(side_effect=problem.g.grad))
        iterates = backtracking_iterates(g, problem.f, State.at(np.array(row["x0"])))
        *_, last = islice(iterates, row["outer"])
        assert row["x"] == tuple(last.x)
        assert (row["values"], row["gradients"]) == (g.call_count, g.grad.call_count)
    assert any(row["values"] > 2 * row["outer"] for row in rows)  # so some try was rejected


def test_the_counts_of_lbfgs_are_scipys_own():
    (row,) = camel_trials("six-hump", 1, methods=["L-BFGS"], tol=1e-3)
    zeta, options = camel("six-hump").objective, {"maxiter": row["outer"], "ftol": 0, "gtol": 0}
    alone = minimize(zeta, row["x0"], jac=zeta.grad, method="L-BFGS-B", options=options)
    assert (row["values"], row["gradients"], row["x"]) == (alone.nfev, alone.njev, tuple(alone.x))


@pytest.mark.parametrize("method", ["LADMM", "FISTA", "L-BFGS"])
def test_a_trial_stops_at_the_first_step_that_meets_its_tolerance(method):
    (row,) = camel_trials("six-hump", 1, methods=[method], tol=1e-3)
    path = run_camel("six-hump", method, row["x0"], record="iterates").history.x
    slopes = np.linalg.norm([camel("six-hump").objective.grad(x) for x in path], axis=1)
    assert row["converged"] and row["outer"] == np.argmax(slopes < 1e-3)


def test_a_run_that_lbfgs_gives_up_is_reported_as_missed():
    rows = camel_trials("six-hump", 10, methods=["L-BFGS"], tol=1e-13)
    met = [np.abs(camel("six-hump").objective.grad(row["x"])).max() < 1e-13 for row in rows]
    assert [row["converged"] for row in rows] == met and not all(met)


@pytest.mark.filterwarnings("ignore::wcadmm_lite.ConvergenceWarning")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("six-hump", {}),
        ("three-hump", {"step": 0.02}),
        ("six-hump", {"step": 1e-4, "methods": ["HB"]}),  # it reaches the limit on steps
        # Tries are rejected, and LADMM diverges from some starts.
        ("six-hump", {"step": 0.1, "methods": ["LADMM", "GD", "HB"]}),
    ],
)
def test_a_batch_gives_the_rows_of_single_runs(name, options):
    alone, together = (
        pd.DataFrame(camel_trials(name, 6, timed=timed, **options)) for timed in (None, 1)
    )
    columns = alone.columns.drop("seconds")
    pd.testing.assert_frame_equal(together[columns], alone[columns], check_exact=True)
    assert alone.seconds.notna().all() and together.seconds.notna().equals(alone.trial < 1)


def test_only_the_timed_starts_run_alone(monkeypatch):
    spy = Mock(side_effect=camels._alone)
    monkeypatch.setattr(camels, "_alone", spy)
    camel_trials("six-hump", 5, timed=2, tol=1e-2)
    assert spy.call_count == 2 * len(camels.PAPER_METHODS)
