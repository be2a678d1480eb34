"""A method's record is the one place that says what the method needs and what is known of it."""

import ast
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import wcadmm_lite as wc
from wcadmm_lite.solvers import State
from wcadmm_lite.solvers.admm import METHODS
from wcadmm_lite.solvers.method import Constants
from wcadmm_lite.solvers.results import Variant
from wcadmm_lite.solvers.variants import method_of
from wcadmm_lite.theory import L, M, sigma, tau
from wcadmm_lite.theory.variant_lemmas import BOOK

RUNS = [
    *product(METHODS, [Variant(), Variant(adaptive=True)]),
    *product(["admm", "ladmm-g"], [Variant(tau=0.1), Variant(adaptive=True, tau=0.1)]),
    *product(
        ["admm"], [Variant(accelerated=True), Variant(tau_x=0.1), Variant(tau=0.1, tau_x=0.2)]
    ),
]
each_record = pytest.mark.parametrize(
    "record", [method_of(*run) for run in RUNS], ids=map(str, RUNS)
)


class Spy:
    """The function ‖x‖²/2, which notes what is called."""

    lipschitz = 1

    def __init__(self):
        self.called = set()

    def __call__(self, x):
        return x @ x / 2

    def grad(self, x):
        self.called.add("grad")
        return x

    def prox(self, y, step):
        self.called.add("prox")
        return y / (1 + step)


@each_record
def test_a_record_needs_a_prox_just_if_its_generator_calls_one(record):
    f, g, x = Spy(), Spy(), np.array([3.0, -1.0])
    iterates = record.iterates(f, g, State(x, x, x / 9), 9.0)
    next(iterates), next(iterates)
    assert f.called | {"grad"} == set(record.needs_f)  # the residual calls ∇f in any case
    assert g.called == set(record.needs_g)


@each_record
def test_a_threshold_is_where_one_of_the_records_lemmas_begins_to_apply(record):
    c = Constants(L=2.0, sigma=0.5, M=3.0)
    values = {L: c.L, sigma: c.sigma, M: c.M, tau: record.variant.tau}

    def applying(value):
        lemmas = [BOOK[name] for name in record.lemma_names(c._replace(rho=value))]
        return {k for k in lemmas if all(value > b.subs(values) for b in k.rho_above)}

    least = record.threshold("best", c) if record.thresholds else 1.0
    below, above = applying(0.999 * least), applying(1.001 * least)
    assert below < above if record.thresholds else below == above  # an adaptive run has none


def test_the_best_threshold_of_admm_is_a_root_of_the_merits_condition():
    value = METHODS["admm"].threshold("best", Constants(L=2.0, sigma=0.5))
    assert math.isclose(2 * value**2, 0.5 * (2 * 2.0 + value))  # 2ρ² = σ(2L + ρ)


def test_no_code_compares_a_name_with_that_of_a_method():
    for path in Path(wc.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare | ast.match_case):
                words = {
                    str(k.value).lower() for k in ast.walk(node) if isinstance(k, ast.Constant)
                }
                assert not words & set(METHODS), path.name
