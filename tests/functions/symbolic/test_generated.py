"""Seeded random expressions, against second differences of their values at high precision.

WCADMM_EXPRESSIONS sets how many. With `pytest -s` the test prints its counts.
"""

import os
import random
from collections import Counter

import mpmath
import numpy as np
import pytest
import sympy as sp

import wcadmm_lite as wc

x, y = sp.symbols("x y", real=True)
R = sp.Rational
SMOOTH = [
    *(sp.sin, sp.cos, sp.tanh, sp.atan, sp.erf, sp.asinh),
    lambda u: u**2,
    lambda u: u**4 - 2 * u**2,
    lambda u: u / (1 + u**2),
    lambda u: sp.log(1 + u**2),
    lambda u: sp.sqrt(1 + u**2),
    lambda u: 1 / (2 + sp.sin(u)),
]
EXPONENTIAL = [sp.exp, sp.cosh, lambda u: sp.exp(-(u**2)), lambda u: sp.log(1 + sp.exp(u))]
KINKED = [
    abs,
    lambda u: sp.Max(u, R(1, 2)),
    lambda u: sp.Min(u, 1) ** 2,
    lambda u: sp.log(1 + abs(u)),
    lambda u: abs(u) ** R(3, 2),
    lambda u: sp.Piecewise((u**2 / 2, abs(u) < 1.345), (1.345 * abs(u) - 1.345**2 / 2, True)),
    lambda u: sp.Piecewise((abs(u) - u**2 / 6.0, abs(u) < 3), (1.5, True)),
]
BROKEN = [lambda u: 1 / u, lambda u: u**-2, sp.log, sp.sqrt, sp.tan, lambda u: -sp.log(u**2)]


def generate(rng, shapes):
    def line():
        return rng.choice([1, 1, -1, 2, R(1, 2)]) * x + rng.choice([0, 0, 1, -1, R(1, 3)])

    def term():
        return rng.choice(shapes + EXPONENTIAL)(line())

    forms = [
        term,
        lambda: term() + rng.choice([1, -1, 0.3]) * term(),
        lambda: term() * term(),
        lambda: rng.choice(shapes)(rng.choice(SMOOTH)(line())),
    ]
    return rng.choice([1, 1, -1, 2.5]) * rng.choice(forms)() + rng.choice([0, 0, -1, 0.1]) * x**2


@mpmath.workdps(60)
def by_differences(expr):
    """Return the modulus. Each divided difference bounds it from below, kinks or no kinks."""
    f = sp.lambdify(x, sp.nsimplify(expr, rational=True), "mpmath", docstring_limit=0)

    def bends(t):
        values = np.array([mpmath.mpf(f(point)) for point in t])
        noise = 1e-50 * np.abs(values[1:-1]) / np.diff(t)[1:]
        return (-2 * (np.diff(np.diff(values) / np.diff(t)) + noise) / (t[2:] - t[:-2])).astype(
            float
        )

    def worst(t, peaks):
        t = t * mpmath.mpf(1)
        coarse, found = bends(t), [0.0]
        # A kink may show only as a dent in the curvature, so those are followed too.
        tops = [k for k in np.argsort(-coarse) if coarse[k] >= coarse[max(k - 1, 0) : k + 2].max()]
        dents = 1 + np.argsort(np.diff(np.clip(coarse, -1e4, 1e4), 2))
        for k in {*tops[:peaks], *dents[: peaks - 1]}:
            centre, width, history = t[k + 1], t[k + 2] - t[k], []
            for _ in range(11):
                near = centre + width * np.linspace(-1, 1, 9)
                fine = bends(near)
                centre, width = near[1 + fine.argmax()], width * 0.4
                history.append(fine.max())
                if np.allclose(fine, fine.max(), 1e-4, 1e-12):  # flat, so there is no kink here
                    break
            found.append(np.inf if history[-1] > 3 * history[-5:][0] > 1e-6 else max(history))
        return max(found)

    centre = worst(np.sinh(np.linspace(-3.5, 3.5, 240)) + 0.0123, 3)
    near, far = (
        max(worst(side * reach + np.linspace(-7, 7, 24), 1) for side in (-1, 1))
        for reach in (1e2, 1e12)
    )
    return np.inf if far > max(1.5 * near, 1e-2) else max(centre, near, far)


@pytest.mark.slow
def test_no_proof_is_false_and_estimates_are_close():
    counts, false, missed = Counter(), [], []
    for seed in range(int(os.environ.get("WCADMM_EXPRESSIONS", 36))):
        rng = random.Random(seed)
        planar, broken = seed % 6 == 0, seed % 25 == 12
        line = expr = generate(rng, SMOOTH if planar else SMOOTH + KINKED)
        if broken:
            expr += rng.choice(BROKEN)(x - R(rng.randint(-50, 50), 7))
        if planar:  # a rotation leaves the modulus as it is
            expr = expr.subs(x, (3 * x + 4 * y) / 5)
        try:
            found = wc.weak_convexity_modulus(expr, [x, y], time_limit=1)
        except ValueError as error:
            assert broken and "finite at every point" in str(error), expr
            counts["refused"] += 1
            continue
        assert not broken, expr
        counts["proved" if found.exact else "estimated"] += 1
        expected = by_differences(line)
        if not np.isclose(float(found.sigma), expected, 1e-4 if found.exact else 1e-2, 1e-8):
            (false if found.exact else missed).append(f"{seed}: {expr}: {found}, not {expected}")
    print(dict(counts), f"{len(missed)} estimates are off by over 1%", *missed, sep="\n")
    assert not false, "\n".join(false)
    assert len(missed) <= 0.05 * counts["estimated"]
    assert min(counts["proved"], counts["estimated"]) > counts.total() / 5
