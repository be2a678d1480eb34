import io
import sys
from types import SimpleNamespace

import joblib
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from wcadmm_lite.experiments import camel_trials, logistic_trials
from wcadmm_lite.experiments.trials import run_trials


def trials(**options):
    rows = camel_trials("six-hump", 3, timed=2, tol=0.01, **options)
    return rows + logistic_trials(2, lam=0.01, n=10, **options)


def results(**options):
    return [row | {"seconds": None} for row in trials(**options)]


def test_results_depend_on_the_seed_and_not_on_n_jobs():
    assert results(n_jobs=2) == results(n_jobs=1) != results(seed=1)


@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_any_back_end_gives_the_same_rows_and_restores_the_blas_threads(backend):
    with threadpool_limits(2), joblib.parallel_config(backend=backend):
        before, rows = threadpool_info(), results(n_jobs=2)
        assert threadpool_info() == before
    assert rows == results()


def test_each_trial_gets_one_blas_thread():
    with threadpool_limits(2):
        pools = run_trials(lambda _: threadpool_info(), 1, 1)
    assert {pool["num_threads"] for pool in pools} == {1}


@pytest.mark.parametrize("person", [True, False])
@pytest.mark.parametrize("place", ["terminal", "notebook"])
def test_only_a_person_sees_a_progress_bar(monkeypatch, place, person):
    stream = io.StringIO()
    monkeypatch.setattr(sys, "stderr", stream)
    if place == "terminal":
        stream.isatty = lambda: person
    else:
        shell = SimpleNamespace(
            kernel=None, get_parent=lambda: {"content": {"allow_stdin": person}}
        )
        monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    assert run_trials(lambda index: [{"index": index}], 2, 1) == [{"index": 0}, {"index": 1}]
    assert ("0/2" in stream.getvalue()) == person


def test_the_seconds_are_read_from_the_given_clock():
    assert {row["seconds"] for row in trials(clock=lambda: 7.0) if row["trial"] == 0} == {0}
