"""The Lipschitz constant of a loss: never too low, truthfully labelled, and of limited cost."""

import numpy as np
import pylops
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import wcadmm_lite as wc
from wcadmm_lite.functions.design import Design


def loss(A, **options):
    return wc.LeastSquares(A, np.ones(A.shape[0]), **options)


def excess(f, norm):
    """Return the share by which L exceeds its true value, for a matrix of this norm."""
    return f.lipschitz / (norm**2 / len(f.b)) - 1


def diagonal(entries):
    """Return an operator that works in the precision of its entries."""

    def multiply(x):
        return entries * x.astype(entries.dtype)

    return LinearOperator((len(entries),) * 2, multiply, multiply, dtype=entries.dtype)


def differences(n):
    matrix = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    return matrix, 2 * np.cos(np.pi / (2 * n))


def blur(n):
    matrix = sparse.diags_array([0.25, 0.5, 0.25], offsets=[-1, 0, 1], shape=(n, n))
    return matrix, (1 + np.cos(np.pi / (n + 1))) / 2


@pytest.fixture
def products(monkeypatch):
    """A list that gains an entry at each product with a design."""
    calls, dot = [], Design.dot
    monkeypatch.setattr(Design, "dot", lambda self, x: calls.append(1) or dot(self, x))
    return calls


@pytest.mark.parametrize("top", [1e-140, 1e-8, 1, 1e8, 1e140])
@pytest.mark.parametrize("form", [diagonal, sparse.diags_array])
def test_the_scale_of_the_singular_values_does_not_matter(form, top):
    f = loss(form(np.linspace(top / 100, top, 1000)))
    assert -1e-14 < excess(f, top) < (1e-6 if form is diagonal else 1e-12)
    assert f.is_estimate("lipschitz") == (form is diagonal)


@pytest.mark.parametrize("top", [1e-30, 1e-8, 1, 1e30])
@pytest.mark.parametrize("n", [1, 2, 16, 1000])
def test_single_precision_is_rounded_up(n, top):
    entries = np.linspace(top, top / 100, n, dtype=np.float32)
    assert 0 < excess(loss(diagonal(entries)), float(entries[0])) < 1e-5


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("sampling", [1e-6, 1, 1e9])
def test_a_derivative_from_pylops(dtype, sampling):
    f = loss(pylops.FirstDerivative(16, sampling=sampling, dtype=dtype))
    centred = (np.eye(16, k=1) - np.eye(16, k=-1))[1:-1] / (2 * sampling)
    assert 0 < excess(f, np.linalg.norm(centred, 2)) < 1e-5
    assert f.is_estimate("lipschitz")


def test_one_singular_value_just_above_a_crowd_is_found():
    entries = np.ones(10_000)
    entries[17] += 1e-5
    assert 0 < excess(loss(diagonal(entries)), entries[17]) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("build", "n"), [(differences, 5000), (blur, 40_000)])
@pytest.mark.parametrize("is_operator", [False, True])
def test_crowded_singular_values_get_a_bound_after_limited_work(build, n, is_operator, products):
    matrix, norm = build(n)
    f = loss(aslinearoperator(matrix) if is_operator else matrix)
    assert 0 < excess(f, norm) < (3e-4 if is_operator else 1e-6)
    assert len(products) <= 1002
    assert f.is_estimate("lipschitz") == is_operator


def test_a_clear_gap_takes_few_products(products):
    assert 0 < excess(loss(diagonal(np.append(2, np.linspace(0, 1, 5000)))), 2) < 1e-6
    assert len(products) < 20


@pytest.mark.parametrize("shape", [(30, 5), (5, 30), (450, 420), (420, 450)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("intercept", [False, True])
def test_a_matrix_confirms_its_constant_and_no_smaller_one(shape, form, intercept):
    A = np.random.default_rng(0).standard_normal(shape)
    D = np.column_stack([A - A.mean(axis=0), np.ones(len(A))]) if intercept else A
    f = loss(form(A), intercept=intercept)
    assert abs(excess(f, np.linalg.norm(D, 2))) < 1e-12
    assert not f.is_estimate("lipschitz")
    assert not f.design.confirms_bound(f.lipschitz * (1 - 1e-8), f.weights)


def test_a_matrix_too_large_to_confirm_its_constant_calls_it_an_estimate():
    rng = np.random.default_rng(0)
    f = loss(sparse.random_array((2600, 2600), density=1e-3, rng=rng))
    assert f.is_estimate("lipschitz")
    assert not f.restricted(np.arange(10)).is_estimate("lipschitz")


@pytest.mark.parametrize("mean", [1e4, 1e8, 1e10])
@pytest.mark.parametrize("shape", [(40, 8), (8, 40)])
@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_a_large_mean_does_not_cancel_the_constant(form, shape, mean):
    A = mean + 3 * np.random.default_rng(0).standard_normal(shape)
    f = loss(form(A), intercept=True)
    assert 0 < excess(f, np.linalg.norm(A - A.mean(axis=0), 2)) < 1e-3


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, aslinearoperator])
def test_zero_is_zero_and_an_underflow_is_refused(form):
    f = loss(form(np.zeros((3, 2))))
    assert (f.lipschitz, f.is_estimate("lipschitz")) == (0, form is aslinearoperator)
    with pytest.raises(ValueError, match="Rescale A"):
        _ = loss(form(1e-170 * np.eye(3))).lipschitz


def test_lemma_2_holds_for_a_tiny_operator():
    entries = np.linspace(1e-10, 1e-8, 1000)
    f = wc.LeastSquares(diagonal(entries), np.eye(1000)[-1])  # all along the top singular vector
    assert wc.verify(wc.ladmm(f, wc.L1(0), tol=0, max_iter=20)).ok
