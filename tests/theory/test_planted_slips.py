"""`verify` names the function that holds a slip, in every variant, and accuses no other."""

import numpy as np
import pytest

import wcadmm_lite as wc
from tests.theory.students import Cauchy, Groups, Lasso, Logistic, Minimax, Simplex, Squares

VARIANTS = {
    "admm": (wc.admm, {}),
    "ladmm": (wc.ladmm, {}),
    "ladmm-g": (wc.ladmm, {"linearize": "g"}),
    "inexact": (wc.admm, {"inexact": 0.1}),
    "inexact x": (wc.admm, {"inexact_x": 0.1}),
    "inexact ladmm-g": (wc.ladmm, {"linearize": "g", "inexact": 0.1}),
    "accelerated": (wc.admm, {"accelerate": True}),
    "adaptive": (wc.admm, {"rho": "adaptive"}),
    "adaptive ladmm": (wc.ladmm, {"rho": "adaptive"}),
    "adaptive ladmm-g": (wc.ladmm, {"rho": "adaptive", "linearize": "g"}),
    "adaptive inexact": (wc.admm, {"rho": "adaptive", "inexact": 0.1}),
}
each_variant = pytest.mark.parametrize("variant", VARIANTS)


def kinds(variant):
    """Return the classes that can serve as f and as g, and whether the prox of f is called."""
    solver, options = VARIANTS[variant]
    smooth_g = "linearize" in options or "inexact_x" in options
    calls_prox = "inexact" not in options and (solver is wc.admm or smooth_g)
    losses = [Squares] if calls_prox else [Squares, Logistic]
    return losses, [Cauchy] if smooth_g else [Lasso, Minimax, Groups, Simplex], calls_prox


def report_on(variant, rng, loss, penalty, in_f="", in_g=""):
    solver, options = VARIANTS[variant]
    A = rng.standard_normal((40, 8))
    b = A @ (rng.standard_normal(8) * (np.arange(8) % 3 > 0)) + rng.standard_normal(40)
    f, g = loss(A, b, in_f), penalty(in_g)
    return wc.verify(solver(f, g, np.zeros(8), max_iter=40, warn=False, **options))


@pytest.mark.slow
@each_variant
def test_a_slip_is_caught_and_only_its_own_function_is_accused(variant):
    losses, penalties, calls_prox = kinds(variant)
    rng, caught = np.random.default_rng(16), []
    planted = [(k, rng.choice(penalties), slip, "") for k in losses for slip in k.slips]
    planted += [(rng.choice(losses), k, "", slip) for k in penalties for slip in k.slips]
    for loss, penalty, in_f, in_g in planted:
        broken = loss.slips[in_f] if in_f else penalty.slips[in_g]
        if broken == "f.prox" and not calls_prox:
            continue
        report = report_on(variant, rng, loss, penalty, in_f, in_g)
        accused = [premise.name for premise in report.premises if premise.fault]
        assert all(name.startswith(broken) for name in accused), (in_f, in_g, report)
        caught.append(bool(accused) and not report.ok and "guaranteed" not in str(report))
    assert np.mean(caught) >= 0.95


@pytest.mark.slow
@each_variant
def test_no_correct_function_is_accused(variant):
    losses, penalties, _ = kinds(variant)
    rng = np.random.default_rng(16)
    for penalty in penalties * (8 // len(penalties)):
        report = report_on(variant, rng, rng.choice(losses), penalty)
        assert report.ok, report
        assert all(premise.held for premise in report.premises)
        assert report.conclusion.endswith("f and g behave everywhere as at the probes.")
