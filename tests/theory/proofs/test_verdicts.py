"""What a verdict says: its assumptions, the starts that it covers, and the cause of a failure."""

import pickle
import re
from functools import cache

import numpy as np
import pytest
import sympy as sp

import wcadmm_lite as wc
from wcadmm_lite import theory
from wcadmm_lite.solvers import State
from wcadmm_lite.theory import Lemma, certify, dL, dx2, dz2, dz2_prev, lemmas, rho, worst_case


def at(rho, sigma=0.3):
    return {"rho": rho, "L": 1, "sigma": sigma}


def inertial(f, g, start, rho):
    x = before = start.x
    while True:
        before, x = x, g.prox(x - f.grad(x) / rho + 0.25 * (x - before), 1 / rho)
        yield State.at(x)


def leaves_z_alone(f, g, start, rho):
    x, z, v = start
    while True:
        x = g.prox(x - f.grad(x) / rho, 1 / rho)
        yield State(x, z, v)


# The descent lemma, weak convexity and ⟨Δ, d⟩ ≤ (‖Δ‖² + ‖d‖²)/2 give this at ρ = 2 and σ = 0.3.
BY_HAND = dL <= -1.1 * dz2 + 0.25 * dz2_prev


def test_a_part_of_the_start_that_is_never_read_refutes_nothing():
    proof = wc.prove(BY_HAND, inertial, at(2))
    assert proof.status == "proved"
    assert "z⁰ = x⁰ (the method never reads z⁰)" in proof.reason
    assert "never reads" in proof._repr_latex_()
    assert worst_case(BY_HAND.lts - BY_HAND.gts, inertial, at(2)) == pytest.approx(0, abs=1e-6)


def test_a_false_claim_is_refuted_from_a_start_that_a_run_would_have():
    example = wc.prove(dL <= -1.2 * dz2 + 0.1 * dz2_prev, inertial, at(2)).counterexample
    np.testing.assert_array_equal(example.x0, example.z0)


def test_a_part_of_the_start_that_is_read_late_is_not_tied():
    def late(f, g, start, rho):
        x, line = start.x, [start.z, *[0 * start.x] * 5]
        while True:
            x = g.prox(x - f.grad(x) / rho + line.pop(), 1 / rho)
            line.insert(0, 0 * x)
            yield State.at(x)

    assert "never reads" not in repr(worst_case(dz2_prev, late, at(2)))


@pytest.mark.parametrize(
    ("claim", "constants", "cause"),
    [
        (Lemma("", dL <= 0, first_step=0), at(2), r"start is the cause.*t ≥ 1.*t = 0 if v⁰ = ∇f"),
        (dx2 <= 10 * (dz2 + dz2_prev), at(2, 0), "start is the cause.*t ≥ 2"),
        (dL <= -rho / 2 * dx2, at(3, 0.01), "bend of g is the cause(?s:.*)curvature -0.01"),
        (dL <= -dz2 / 2, at(1.25, 0.5), "run.\nAlong the run, f has curvature 1, and g has a kink"),
    ],
)
def test_a_refutation_says_what_makes_the_claim_fail(claim, constants, cause):
    proof = wc.prove(claim, "admm", constants)
    assert proof.status == "refuted" and re.search(cause, proof.reason)


@cache
def refuted():
    return wc.prove_convergence("admm", at(0.5))


def test_a_divergence_says_how_its_functions_curve():
    assert "curvatures 0 and 1, and g has -0.3" in refuted().reason


@pytest.mark.parametrize(
    "verdict",
    [
        lambda: wc.prove(dL <= 0, "admm", at(2)),
        lambda: wc.prove(dL <= 0, "admm", at(0.9)),
        lambda: wc.prove(dL <= 0, "admm", at(sp.sqrt(2))),
        lambda: certify(lemmas.LEMMA_1),
        lambda: worst_case(dL, "admm", at(2)),
        lambda: proved("admm"),
        refuted,
        lambda: wc.prove_convergence("admm", at(0.55)),
        lambda: proved("admm").check(wc.LeastSquares([[1]], [1]), wc.L1(1)),
    ],
)
def test_every_verdict_prints_its_assumptions(verdict):
    verdict = verdict()
    rich = [getattr(verdict, f"_repr_{kind}_", lambda: None)() for kind in ("latex", "html")]
    for shown in filter(None, [str(verdict), *rich]):
        for part in "f is convex", "Lipschitz constant L", "weakly convex", "global minimiser":
            assert part in shown


def test_a_verdict_prints_the_assumptions_that_only_it_has():
    assert "at most M" in repr(certify(lemmas.LINEARIZED_G))
    assert "at most M" in repr(wc.prove(dL <= 0, "ladmm-g", at(2) | {"M": 1}))
    assert "inner test" in " ".join(certify(theory.variant_lemmas.INEXACT_X_STEP).assumptions)
    assert "coercive" in repr(refuted())


def test_a_worst_case_is_still_a_float():
    worst = worst_case(dL, "admm", at(0.8))
    assert isinstance(worst, float) and f"{worst:.2f}" == "0.35" and float(f"{worst}") == worst
    assert repr(pickle.loads(pickle.dumps(worst))) == repr(worst)


@pytest.mark.parametrize(("quantity", "worst"), [(-dx2, 0), (dz2, 0), (dx2, np.inf)])
def test_the_worst_case_of_a_method_that_leaves_z_alone(quantity, worst):
    assert worst_case(quantity, leaves_z_alone, at(2)) == worst


def test_every_symbol_that_a_lemmas_error_names_can_be_imported():
    with pytest.raises(ValueError, match="import its symbols") as error:
        Lemma("", sp.Symbol("typo") <= 0)
    names = str(error.value).partition("which has ")[2].split(", ")
    assert {"gap2", "objective", "tau"} <= set(names)
    assert all(getattr(theory, name).name == name for name in names)


@cache
def proved(method):
    return wc.prove_convergence(method, at(2.5) | ({"M": 1} if method == "ladmm-g" else {}))


class Parabola:
    """The function c‖x − 1‖²/2, which declares whatever suits the proof."""

    lipschitz, dimension = 1, 2

    def __init__(self, curvature, **slips):
        self.c = curvature
        vars(self).update(slips)

    def __call__(self, x):
        return self.c * np.sum((x - 1) ** 2) / 2

    def grad(self, x):
        return self.c * (x - 1)

    def prox(self, y, step):
        return (y + step * self.c) / (1 + step * self.c)


@pytest.mark.parametrize(
    ("method", "f", "g", "broken"),
    [
        ("admm", Parabola(-0.1), Parabola(1, modulus=0), "f is not convex"),
        (inertial, Parabola(-0.1), wc.L1(1), "f is not convex"),
        ("admm", Parabola(-0.1, modulus=0.1), Parabola(1, modulus=0), "f is not convex"),
        ("admm", Parabola(2), wc.L1(1), "lipschitz as given, 1, is too small"),
        ("admm", Parabola(1), Parabola(-0.5, modulus=0.3), "modulus as given, 0.3, is too small"),
        (
            "ladmm-g",
            Parabola(1),
            Parabola(-0.5, modulus=0.3),
            "modulus as given, 0.3, is too small",
        ),
        ("ladmm-g", Parabola(1), Parabola(2, modulus=0), "lipschitz as given, 1, is too small"),
        ("admm", Parabola(1, prox=lambda y, step: (y + 1) / 2), wc.L1(1), "f.prox is not"),
        (inertial, Parabola(1, grad=lambda x: x), wc.L1(1), "f.grad is not"),
    ],
)
def test_a_check_names_the_assumption_that_is_broken(method, f, g, broken):
    report = proved(method).check(f, g, [3.0, -2.0], steps=20)
    assert not report.ok and broken in " ".join(report.faults)
    assert broken in repr(report) and broken in report._repr_html_()


@pytest.mark.parametrize("method", ["admm", "ladmm", "ladmm-g", inertial])
def test_a_check_accuses_no_correct_function_and_no_method_that_is_not_called(method):
    f = Parabola(1) if method in ("admm", "ladmm-g") else Parabola(1, prox=None)
    assert proved(method).check(f, Parabola(-0.3, modulus=0.3), [3.0, -2.0], steps=20).ok
