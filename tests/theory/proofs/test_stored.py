from dataclasses import replace

import pytest
import sympy as sp

import wcadmm_lite as wc
from wcadmm_lite.solvers import State
from wcadmm_lite.solvers.admm import METHODS
from wcadmm_lite.theory import (
    LEMMAS,
    L,
    Lemma,
    M,
    certify,
    dL,
    lemmas,
    rho,
    sigma,
    variant_lemmas,
    worst_case,
)
from wcadmm_lite.theory.symbols import ALL_CONSTANTS

CERTIFIED = [lemma for lemma in variant_lemmas.BOOK.values() if lemma.certificate]
each_lemma = pytest.mark.parametrize("lemma", CERTIFIED, ids=lambda k: f"{k.methods[0]} {k.name}")


@each_lemma
def test_each_lemma_is_proved(lemma):
    assert certify(lemma).status == "proved"


@pytest.mark.slow
@each_lemma
def test_no_coefficient_of_a_lemma_can_be_altered(lemma):
    for quantity in lemma.claim.free_symbols - set(ALL_CONSTANTS):
        claim = lemma.claim.xreplace({quantity: sp.Rational(101, 100) * quantity})
        assert certify(replace(lemma, claim=claim)).status == "undecided"


def test_every_lemma_that_verify_checks_is_certified_or_is_a_premise():
    premises = {lemmas.CONVEXITY, lemmas.WEAK_CONVEXITY, lemmas.DUAL_IDENTITY}
    assert {k for method in METHODS for k in LEMMAS[method]} - premises <= set(CERTIFIED)


@pytest.mark.parametrize(
    ("lemma", "weaker"),
    [
        (lemmas.LEMMA_1, (sigma, L)),
        (lemmas.LEMMA_1, (2 * L,)),
        (lemmas.SHARP_ADMM, (sigma, L * 99 / 100)),
        (lemmas.LEMMA_3_DECREASE, (sigma, L * (1 + 2 * L))),
        (lemmas.SHARP_LADMM, (sigma, L * 199 / 100)),
        (lemmas.SHARP_LOWER_BOUND, (L,)),
        (lemmas.BEST_ADMM, (sp.sqrt(sigma * L),)),
        (lemmas.BEST_ADMM, (lemmas.BEST_ADMM.rho_above[0] * 99 / 100,)),
        (lemmas.LINEARIZED_G, (sigma, L)),
        (lemmas.LINEARIZED_G, (M,)),
        (
            variant_lemmas.INEXACT_DECREASE,
            (variant_lemmas.INEXACT_DECREASE.rho_above[0] * 99 / 100,),
        ),
        (variant_lemmas.INEXACT_LOWER_BOUND, (L,)),
    ],
)
def test_a_weaker_hypothesis_breaks_the_proof(lemma, weaker):
    assert "hypothesis" in certify(replace(lemma, rho_above=weaker)).reason


def test_the_inner_test_is_not_granted_where_no_inner_method_ran(monkeypatch):
    early = replace(variant_lemmas.INEXACT_DECREASE, first_step=0)  # it needs two inner solves
    assert certify(early).status == "proved"  # looking back, it begins at t = 1 all the same
    monkeypatch.setattr("wcadmm_lite.theory.lemma.LOOKING_BACK", ())
    assert certify(early).status == "undecided"


@pytest.mark.parametrize("limit", [None, 3 * L])
def test_a_negative_multiplier_is_refused(limit):
    assert "multiplier" in certify(replace(lemmas.BEST_ADMM, rho_at_most=limit)).reason


@pytest.mark.parametrize(
    ("lemma", "first"), [(lemmas.LEMMA_1, 0), (lemmas.LEMMA_2, 0), (lemmas.BEST_ADMM, 1)]
)
def test_a_lemma_is_not_certified_for_steps_before_its_own(lemma, first):
    proof = certify(replace(lemma, first_step=first))
    assert proof.status == "undecided" or proof.reason.endswith("t ≥ 1.")
    assert (proof.status == "proved") == (lemma is lemmas.LEMMA_2)  # it looks back, so t ≥ 1


@pytest.mark.parametrize("signs", [(-1, 1, 1), (1, -1, 1), (1, 1, -1)])
def test_a_sign_flipped_in_the_generator_breaks_every_proof(monkeypatch, signs):
    def flipped(f, g, start, rho):
        x, z, v = start
        while True:
            x = g.prox(z - signs[0] * v, 1 / rho)
            z = f.prox(x + signs[1] * v, 1 / rho)
            v = v + signs[2] * (x - z)
            yield State(x, z, v)

    monkeypatch.setitem(METHODS, "admm", replace(METHODS["admm"], iterates=flipped))
    at = {rho: 2, L: 1, sigma: 0.3}
    assert certify(lemmas.LEMMA_1).status == "undecided"
    # With the v-step reversed, 𝓛 does still fall, but it falls through its floor.
    broken = lemmas.LEMMA_1 if signs[2] == 1 else lemmas.LOWER_BOUND
    assert wc.prove(broken, "admm", at).status == "refuted"
    assert worst_case(-broken.slack, "admm", at) > 0.01
    assert not wc.prove_convergence("admm", at)


def test_a_claim_without_a_stored_certificate_is_sent_to_prove():
    with pytest.raises(ValueError, match="use prove"):
        certify(dL <= 0)


def test_a_certificate_goes_with_its_lemma_whatever_the_lemma_is_called():
    lemma = lemmas.SHARP_ADMM
    assert list(certify(replace(lemma, name="mine")).certificates) == ["ρ ≤ 2L", "ρ ≥ 2L"]
    assert not certify(replace(lemma, certificate=lemmas.LEMMA_1.certificate))
    assert certify(Lemma(lemma.name, lemma.claim, lemma.methods, lemma.rho_above))  # as released
    with pytest.raises(ValueError, match="use prove"):
        certify(replace(lemma, methods=()))  # it would hold for no method at all


@pytest.mark.parametrize(
    ("lemma", "methods"),
    [
        (lemmas.LEMMA_1, ("admm", "accelerated")),
        (lemmas.LEMMA_1, ("admm", "inexact")),
        (variant_lemmas.INEXACT_X_STEP, ("adaptive",)),
    ],
)
def test_a_lemma_is_not_certified_if_one_of_its_methods_is_not_traced(lemma, methods):
    with pytest.raises(ValueError, match="use prove"):
        certify(replace(lemma, methods=methods))


def test_a_lemmas_methods_say_what_is_traced_and_its_symbols_do_not():
    assert not certify(replace(variant_lemmas.INEXACT_DECREASE, methods=("ladmm",)))
    with_no_error = replace(variant_lemmas.INEXACT_X_STEP, claim=lemmas.X_STEP.claim)
    assert certify(with_no_error).status == "undecided"


def test_a_lemma_never_begins_before_the_start():
    assert certify(replace(lemmas.X_STEP, first_step=-1)).reason.endswith("t ≥ 0.")
