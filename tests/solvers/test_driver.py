import warnings

import numpy as np
import pytest

import wcadmm_lite as wc
from wcadmm_lite.solvers import driver, small_change

f, g = wc.LeastSquares([[-1], [1]], [-1, 1]), wc.L1(0.25)  # least at 0.75


@pytest.mark.parametrize("rho", [1e-3, 1e6])
def test_an_extreme_rho_never_gives_a_silent_wrong_answer(rho):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = wc.admm(f, g, rho=rho, max_iter=20_000, record=False)
    assert run.success == (abs(run.x[0] - 0.75) < 1e-5)
    assert [w.category for w in caught] == ([] if run.success else [wc.ConvergenceWarning])


def test_an_impossible_tolerance_ends_at_max_iter_with_a_good_point(data):
    problem = wc.LogisticLoss(*data), wc.L1(0.05)
    with pytest.warns(wc.ConvergenceWarning, match="reached max_iter"):
        run = wc.ladmm(*problem, tol=1e-20, max_iter=1000)
    assert (run.success, run.nit) == (False, 1000)
    assert run.residual < 1e-14
    assert run.fun == pytest.approx(run.history.fun.min(), abs=1e-15)


@pytest.mark.parametrize("record", [True, False])
def test_divergence_stops_the_run_and_names_the_threshold(record):
    with pytest.warns(wc.ConvergenceWarning, match="diverged"):
        run = wc.ladmm(f, g, rho=0.1, record=record)
    assert "rho = 0.1, and the threshold is 2" in run.message
    assert not run.success
    assert run.nit < 500
    assert np.isfinite(run.x).all()


def test_zero_tolerance_runs_every_step_and_keeps_the_iterates():
    run = wc.admm(f, wc.L1(5), tol=0, max_iter=7, record="iterates")  # stationary from the start
    assert run.nit == 7
    assert run.history.x.shape == run.history.z.shape == run.history.v.shape == (8, 1)


def test_recording_does_not_change_the_run(data):
    problem = wc.LogisticLoss(*data), wc.MCP(0.05)
    runs = [wc.admm(*problem, record=record) for record in (False, True, "iterates")]
    assert runs[0].history is None
    assert runs[1].history.x is None
    assert len({(run.nit, run.x.tobytes()) for run in runs}) == 1


def test_the_history_holds_the_lagrangian(data):
    loss, penalty = wc.LogisticLoss(*data), wc.SCAD(0.05)
    h = wc.ladmm(loss, penalty, rho=2, v0=1, tol=0, max_iter=5, record="iterates").history
    expected = [
        loss(z) + penalty(x) + 2 * v @ (x - z) + (x - z) @ (x - z)
        for x, z, v in zip(h.x, h.z, h.v, strict=True)
    ]
    np.testing.assert_allclose(h.lagrangian, expected)
    np.testing.assert_allclose(h.dLx + h.dLz + h.dLv, np.diff(expected))
    np.testing.assert_allclose(h.dz2, (np.diff(h.z, axis=0) ** 2).sum(axis=1))


def test_a_callback_watches_and_stops_but_cannot_corrupt():
    seen = []

    def meddle(progress):
        seen.append(progress.nit)
        progress.z[:] = 99
        return progress.nit == 3

    run = wc.admm(f, g, rho=5, callback=meddle)
    assert (seen, run.success) == ([1, 2, 3], False)
    assert "callback" in run.message
    assert run.x == wc.admm(f, g, rho=5, tol=0, max_iter=3).x
    assert wc.admm(f, g, rho=5, callback=lambda _: next(iter([]))).nit == 1


def test_the_clock_leaves_out_callbacks():
    now = [0.0]
    run = wc.admm(f, g, clock=lambda: now[0], callback=lambda _: now.__setitem__(0, now[0] + 1))
    assert (run.seconds, now[0]) == (0, run.nit)


def test_a_huge_history_is_refused_before_any_step():
    wide = wc.LeastSquares(np.ones((1, 10_000)), [1])
    with pytest.raises(ValueError, match=r"24 GB.*memory_limit = 1 GB"):
        wc.ladmm(wide, g, record="iterates", callback=lambda _: pytest.fail("a step was taken"))


def test_the_papers_rule_gets_past_the_origin_and_is_not_success():
    run = wc.ladmm(f, g, rho=20, v0=0, stop=small_change(1e-2))  # x¹ = x⁰ = 0
    assert 0.5 < run.x[0] < 0.74
    assert not run.success
    assert wc.ladmm(f, wc.L1(5), rho=3, v0=0, stop=small_change()).nit < 100


@pytest.mark.parametrize("name", ["stop", "callback", "residual"])
def test_an_option_that_is_not_a_function_is_named(name):
    with pytest.raises(TypeError, match=f"{name} must be a function or None, got 0.001"):
        wc.admm(f, g, **{name: 1e-3})


def test_a_generator_may_yield_plain_tuples():
    def proximal_gradient(x):
        while True:
            x = g.prox(x - f.grad(x) / 2, 1 / 2)
            yield x, x, 0 * x

    start = wc.solvers.State.at(np.zeros(1))
    run = driver.drive(proximal_gradient(start.x), f, g, start, method="mine")
    assert run.success and run.x == pytest.approx(0.75, abs=1e-5)


def test_an_undefined_objective_is_no_success():
    class Undefined:
        grad, prox, lipschitz, dimension = f.grad, f.prox, 1, 1

        def __call__(self, x):
            return np.nan

    with pytest.warns(wc.ConvergenceWarning, match="is NaN"):
        assert not wc.admm(Undefined(), g).success
