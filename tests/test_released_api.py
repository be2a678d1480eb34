"""What the releases 5cbb1b6 and 5f70f88 offered still works: names, calls, attributes and targets.

The tables copy the API pages and the code of those commits, so no entry may be dropped or changed.
A signature is that of 5f70f88, which takes every call that 5cbb1b6 took. The constructors of
results, which the pages do not show, are those of 5cbb1b6.
"""

import ast
import re
from importlib import import_module
from inspect import Parameter, signature
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import wcadmm_lite as wc
from wcadmm_lite import estimators, experiments, theory
from wcadmm_lite.functions.penalties import ExceptLast
from wcadmm_lite.solvers.gradient import InnerDescent
from wcadmm_lite.theory.counterexample import Counterexample

# By module. A bare "=" stands for any default: None, an object, or a time limit, which may grow.
RELEASED = {
    "": """
        LeastSquares(A, b, *, sample_weight=, intercept=False, newton_tol=0.0)
        LogisticLoss(A, b, **options) LogPenalty(lam, eps=0.01) MCP(lam, gamma=3.0)
        SCAD(lam, gamma=3.7) TL1(lam, a=1.0) L1(lam) Symbolic(expr, variables) Symbolic.grad(x)
        Symbolic.hessian(x) Symbolic.prox(y, step) Symbolic.modulus Symbolic.lipschitz
        Symbolic.is_estimate(name)
        admm(f, g, x0=, *, rho=, z0=, v0=, tol=, max_iter=100000, callback=, record=True,
            accelerate=False, inexact=, inexact_x=, **options)
        ladmm(f, g, x0=, *, linearize="f", rho=, z0=, v0=, tol=, max_iter=100000, callback=,
            record=True, accelerate=False, inexact=, inexact_x=, **options)
        solve(f, g, x0=, *, tol=, max_iter=, **options)
        rho_threshold(f, g, method="admm", rule="sharp") ConvergenceWarning
        weak_convexity_modulus(expr, variables, *, time_limit=)
        verify(run, *claims, lipschitz=, modulus=, first_step=) directional_derivative(h, x, d)
        check_weak_convexity(g, points, modulus=) check_stationarity(f, g, x, tol=, samples=100)
        prove(claim, method, at) prove_convergence(method, at) least_rho(method, at) __version__
    """,
    ".functions.losses": """
        Loss(A, b, *, sample_weight=, intercept=False, newton_tol=0.0) Loss.grad(x)
        Loss.prox(y, step) Loss.lipschitz
    """,
    ".functions.penalties": """
        Penalty(lam) Penalty.prox(y, step) Penalty.modulus Penalty.kink Penalty.profile(t)
        Penalty.derivatives(t) ExceptLast(penalty)
    """,
    ".theory": """
        certify(lemma) worst_case(quantity, method, at)
        Lemma(name, claim, methods=, rho_above=, first_step=, rho_at_most=) Lemma.slack
        Lemma.hypothesis Lemma.latex Modulus(sigma, exact, witness)
        Report(checks, setting) Report.ok Report.plot(*names)
        Check(name, hypothesis, obstacle, steps, smaller, larger, allowance, unit=) Check.applies
        Check.slack Check.first_violation Check.held Check.plot()
        Proof(status, reason, lemma, certificates=, counterexample=)
        Convergence Convergence.check(f, g, x0=, steps=100) Bounds LEMMAS lemmas variant_lemmas
        rho L sigma M dL dx2 dz2 dz2_prev dkappa dkappa_sharp dmerit r2 dr2
    """,
    ".theory.counterexample": """
        Counterexample(method, rho, f, g, x0, z0, v0) Counterexample.run
    """,
    ".solvers": """
        Run(x, fun, success, message, nit, residual, rho, history, seconds, diverged, method, f, g)
        History(time, fun, residual, lagrangian, gap2, dual2, size, dx2, dz2, dLx, dLz, dLv,
            above_f, above_g, x=, z=, v=)
        History.kappa(weight)
        drive(iterates, f, g, start, *, method, rho=, tol=, max_iter=100000, callback=, record=True,
            stop=, memory_limit=1e9, residual=, warn=True, variant=)
        State(x, z, v) State.at(x)
        proximal_gradient_mapping(f, g, x, step=) small_change(tol=0.0001)
        small_gradient(f, g, tol=1e-8) admm_iterates(f, g, start, rho)
        ladmm_iterates(f, g, start, rho) ladmm_g_iterates(f, g, start, rho)
        inexact_iterates(f, g, start, rho, tau, tau_x=0.0, method=)
        adaptive_iterates(f, g, start, rho, method=, linearized_g=False)
        quasi_newton_iterates(f, g, start, rho, weight)
    """,
    ".solvers.gradient": """
        gradient_descent_iterates(zeta, start, step)
        heavy_ball_iterates(zeta, start, step, beta=0.1) nesterov_iterates(zeta, start, step)
        InnerDescent(g, x0, step, min_steps=0, tol=0.01) InnerDescent.prox(y, step)
    """,
    ".solvers.baselines": """
        proximal_gradient_iterates(f, g, start, step) pladmm_iterates(f, g, start, rho, p, q)
        palm_iterates(f, g, start, beta, c, d) mm_iterates(f, g, start, rho, accuracy=0.1)
        dca_iterates(f, g, start, step, accuracy=0.1) accelerated_iterates(f, g, start, step)
    """,
    ".estimators": """
        SparseLinearRegression(penalty="log", alpha=0.01, penalty_shape=, fit_intercept=True,
            solver="auto", tol=1e-8, *, max_iter=, rho=, warm_start=False)
        SparseLinearRegression.fit(X, y, sample_weight=) SparseLinearRegression.predict(X)
        SparseLogisticRegression(penalty="log", alpha=0.01, penalty_shape=, fit_intercept=True,
            solver="auto", tol=1e-8, *, max_iter=, rho=, warm_start=False, class_weight=)
        SparseLogisticRegression.fit(X, y, sample_weight=) SparseLogisticRegression.predict(X)
        SparseLogisticRegression.predict_proba(X) SparseLogisticRegression.predict_log_proba(X)
        SparseLogisticRegression.decision_function(X)
        SparseLinearRegressionCV(penalty="log", alphas=, penalty_shape=, fit_intercept=True,
            solver="auto", tol=1e-8, *, cv=5, n_jobs=, max_iter=, rho=, scoring=)
        SparseLinearRegressionCV.fit(X, y, sample_weight=, *, groups=, **params)
        SparseLinearRegressionCV.predict(X)
        SparseLogisticRegressionCV(penalty="log", alphas=, penalty_shape=, fit_intercept=True,
            solver="auto", tol=1e-8, *, cv=5, n_jobs=, max_iter=, rho=, scoring=, class_weight=)
        SparseLogisticRegressionCV.fit(X, y, sample_weight=, *, groups=, **params)
        SparseLogisticRegressionCV.predict(X) SparseLogisticRegressionCV.predict_proba(X)
        SparseLogisticRegressionCV.predict_log_proba(X)
        SparseLogisticRegressionCV.decision_function(X)
    """,
    ".experiments": """
        camel(name) Camel(f, g, objective, max_iter, armijo_step, inner_step, min_inner)
        run_camel(name, method, x0, *, step=, **options)
        camel_trials(name, starts=100, seed=0, *, methods=, step=, n_jobs=)
        logistic_instance(seed=0, index=0, n=50) Instance(A, b, A_test, b_test, truth)
        breast_cancer() run_logistic(method, f, g, *, step=, **options) validation_curve(A, b)
        logistic_trials(instances=30, seed=0, lam=, *, n=50, methods=, n_jobs=)
        work_to_converge(method, f, g, step, tol=1e-6, max_iter=20000)
        beside_paper(trials, table, columns=)
        star_field(size=128, seed=0, *, width=1.8, noise=0.03, gap=4.0)
        StarField(truth, kernel, image, f) LAMBDA_GRID PUBLISHED
    """,
    ".plots": """
        COLOURS against_time(ax, runs, measure, ylabel) basins(ax, starts, ends, minima, title)
        contours(ax, objective, radius=2.1) convexity_slider()
        finish(ax, xlabel, ylabel="", title="", **settings) panels(count=1, height=3.1, **options)
        path(ax, run, method, steps=60) playground(method="admm") prox_slider() rho_slider()
        stems(ax, vectors, ylabel)
    """,
    ".theory.lemmas": """
        CONVEXITY WEAK_CONVEXITY DUAL_IDENTITY X_STEP GLOBAL_X_STEP Z_STEP V_STEP LEMMA_1
        LOWER_BOUND SHARP_ADMM BEST_ADMM BEST_LOWER_BOUND LINEARIZED_Z_STEP LINEARIZED_V_STEP
        LEMMA_2 LEMMA_3_DECREASE LEMMA_3_LOWER_BOUND SHARP_LADMM SHARP_LOWER_BOUND LINEARIZED_X_STEP
        LINEARIZED_G LEMMAS
    """,
    ".theory.variant_lemmas": """
        INNER_TEST INEXACT_X_STEP INEXACT_DECREASE INEXACT_LOWER_BOUND ACCEPTED_DECREASE
        ACCEPTED_FLOOR ACCEPTANCE LINEARIZED_ACCEPTANCE ENVELOPE_STEP MERIT_STEP
        ENVELOPE_LOWER_BOUND ENVELOPE_DECREASE MERIT_DECREASE
    """,
}
TARGETS = "book pdf tex test test-site lint lab bench env clean"

A, b = [[-1], [1], [-2], [2]], [-1, 1, -1, 1]
f, g, AT = wc.LeastSquares(A, b), wc.L1(0.25), {"rho": 2, "L": 1, "sigma": 0}


def stands_still(f, g, start, rho):
    while True:
        yield start


LOSS, PENALTY = "grad prox lipschitz", "lam prox modulus kink profile derivatives"
FIT = "coef_ intercept_ n_iter_ run_"
PATH = f"{FIT} alpha_ alphas_ loss_path_ score_path_ coef_path_"

# For each class, a way to get an instance, and its attributes other than the members above.
INSTANCES = {
    "LeastSquares": (lambda: f, LOSS),
    "LogisticLoss": (lambda: wc.LogisticLoss(A, b), LOSS),
    "L1": (lambda: g, PENALTY),
    "LogPenalty": (lambda: wc.LogPenalty(1), f"{PENALTY} eps"),
    "MCP": (lambda: wc.MCP(1), f"{PENALTY} gamma"),
    "SCAD": (lambda: wc.SCAD(1), f"{PENALTY} gamma"),
    "TL1": (lambda: wc.TL1(1), f"{PENALTY} a"),
    "ExceptLast": (lambda: ExceptLast(g), "penalty prox modulus"),
    "InnerDescent": (lambda: InnerDescent(f, [0], 0.1), "steps"),
    "State": (lambda: wc.solvers.State.at(np.zeros(1)), "x z v"),
    "Run": (
        lambda: wc.admm(f, g),
        "x fun success message nit residual rho history seconds diverged method f g variant",
    ),
    "Variant": (lambda: wc.admm(f, g).variant, "adaptive accelerated tau tau_x inexact"),
    "History": (
        lambda: wc.admm(f, g).history,
        """time fun residual lagrangian gap2 dual2 size dx2 dz2 dLx dLz dLv above_f above_g
        r2 dr2 model rho rejected x z v""",
    ),
    "Lemma": (lambda: theory.lemmas.LEMMA_1, "name claim methods rho_above first_step rho_at_most"),
    "Modulus": (
        lambda: wc.weak_convexity_modulus(theory.dL**2, [theory.dL]),
        "sigma exact witness",
    ),
    "Report": (lambda: wc.verify(wc.admm(f, g)), "checks setting conclusion diverged"),
    "Check": (
        lambda: wc.verify(wc.admm(f, g))[0],
        "name hypothesis obstacle steps smaller larger allowance unit sides is_change",
    ),
    "Proof": (
        lambda: wc.prove(theory.dL <= 0, "admm", AT),
        "status reason lemma certificates counterexample",
    ),
    "Convergence": (
        lambda: wc.prove_convergence("admm", AT),
        "status reason lyapunov lyapunov.V lyapunov.epsilon counterexample",
    ),
    "Bounds": (
        lambda: wc.least_rho(stands_still, {"L": 1, "sigma": 0}),
        "proved refuted proof refutation",
    ),
    "Counterexample": (
        lambda: wc.prove_convergence(stands_still, AT).counterexample,
        "method rho f g x0 z0 v0",
    ),
    "SparseLinearRegression": (lambda: estimators.SparseLinearRegression().fit(A, b), FIT),
    "SparseLogisticRegression": (
        lambda: estimators.SparseLogisticRegression().fit(A, b),
        f"{FIT} classes_",
    ),
    "SparseLinearRegressionCV": (
        lambda: estimators.SparseLinearRegressionCV(alphas=2, cv=2).fit(A, b),
        PATH,
    ),
    "SparseLogisticRegressionCV": (
        lambda: estimators.SparseLogisticRegressionCV(alphas=2, cv=2).fit(A, b),
        f"{PATH} classes_",
    ),
    "Camel": (
        lambda: experiments.camel("three-hump"),
        "f g objective max_iter armijo_step inner_step min_inner",
    ),
    "Instance": (lambda: experiments.logistic_instance(n=10), "A b A_test b_test truth"),
    "StarField": (lambda: experiments.star_field(16), "truth kernel image f"),
}


def assert_takes_the_released_calls(function, listed):
    now = [p for p in signature(function).parameters.values() if p.name != "self"]
    unmatched, by_position = {p.name: p for p in now}, True
    for place, old in enumerate(re.findall(r"[^,\s]+", listed)):
        name, has_default, default = old.partition("=")
        if name.startswith("*"):
            by_position = False
            kind = Parameter.VAR_KEYWORD if name.startswith("**") else Parameter.VAR_POSITIONAL
            assert name == "*" or kind in [p.kind for p in now], f"{name} is gone"
            continue
        assert name in unmatched, f"{name} is gone"
        new = unmatched.pop(name)
        assert new.kind in (new.POSITIONAL_OR_KEYWORD, new.KEYWORD_ONLY), f"{name} is no keyword"
        if by_position:
            assert new is now[place] and new.kind is not new.KEYWORD_ONLY, f"{name} has moved"
        if has_default:
            assert new.default is not new.empty, f"{name} has lost its default"
        if default:
            assert new.default == ast.literal_eval(default), f"{name} has another default"
    for new in unmatched.values():
        is_starred = new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)
        assert is_starred or new.default is not new.empty, f"{new.name} is new and required"


@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        pytest.param(module, name, call, id=f"{module}.{name}")
        for module, entries in RELEASED.items()
        for name, call in re.findall(r"([\w.]+)(\(.*?\))?", entries, re.S)
    ],
)
def test_a_name_keeps_its_path_and_its_arguments(module, name, call):
    found = attrgetter(name)(import_module(f"wcadmm_lite{module}"))
    if call:
        assert_takes_the_released_calls(found, call.strip("()"))


@pytest.mark.parametrize(
    ("changed", "complaint"),
    [
        (lambda b, a, c=1, *, d=None, **more: 0, "a has moved"),
        (lambda a, b, *, c=1, d=None, **more: 0, "c has moved"),
        (lambda a, /, b, c=1, *, d=None, **more: 0, "a is no keyword"),
        (lambda a, b, c=1, **more: 0, "d is gone"),
        (lambda a, b, c=1, *, d=None: 0, "more is gone"),
        (lambda a, b, c=1, *, d, **more: 0, "d has lost its default"),
        (lambda a, b, c=2, *, d=None, **more: 0, "c has another default"),
        (lambda a, b, c=1, *, d=None, e, **more: 0, "e is new and required"),
    ],
)
def test_a_change_that_would_break_a_call_is_noticed(changed, complaint):
    with pytest.raises(AssertionError, match=complaint):
        assert_takes_the_released_calls(changed, "a, b, c=1, *, d=, **more")


@pytest.mark.parametrize("kind", INSTANCES)
def test_an_instance_keeps_its_attributes(kind):
    make, names = INSTANCES[kind]
    instance = make()
    assert type(instance).__name__ == kind
    attrgetter(*names.split())(instance)  # a missing one raises AttributeError


def test_the_lemmas_are_listed_by_method():
    assert {"admm", "ladmm", "ladmm-g"} <= set(theory.LEMMAS)


def test_each_make_target_is_kept():
    makefile = (Path(__file__).parents[1] / "Makefile").read_text(encoding="utf-8")
    assert set(TARGETS.split()) <= set(re.findall(r"^([\w-]+):", makefile, re.M))


def test_a_counterexample_with_the_released_fields_runs_two_steps():
    start = wc.solvers.State.at(np.zeros(1))
    run = Counterexample("ladmm", 2, wc.LeastSquares([[1]], [1]), wc.L1(0), *start).run
    assert run.history.z.ravel().tolist() == [0, 0.5, 0.75]  # with g = 0, z moves by −∇f(z)/ρ
