"""From a solver's multipliers to an exact certificate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from scipy import linalg

from ..._arguments import Array
from .checker import Certificate, Square, flaw
from .program import Form, Program


def find_certificate(program: Program, goal: sp.Expr) -> Certificate | None:
    """Return a certificate for goal ≥ 0 that the checker accepts, if one can be found."""
    if not program.form(goal) and not flaw(goal, [], program.trace):
        return []
    solution = program.least(goal)
    if not solution.reaches(-1e-6):
        return None
    scale = program.scale(goal)
    form = program.form(goal / scale)
    for weights in _roundings(program, form, solution.multipliers):
        used = sum(fact * w for fact, w in zip(program.forms, weights, strict=True) if w)
        if (squares := _squares(program, form - used)) is not None:
            terms = [*zip(weights, program.facts, strict=True), *squares]
            certificate = [(scale * weight, term) for weight, term in terms if weight]
            if not flaw(goal, certificate, program.trace):
                return certificate
    return None


def rounded(x: float, digits: int) -> sp.Rational:
    """Return a float as a decimal with some digits after the point."""
    return round(x * 10.0**digits) / sp.Integer(10) ** digits


def _roundings(program: Program, goal: Form, guess: Array) -> Iterator[list[sp.Rational]]:
    """Yield nonnegative rational multipliers near the guess, with which the heights cancel.

    A claim with no room to spare leaves a singular remainder, which rounding would make
    indefinite. So the remainder's null vectors are rounded first, and imposed exactly.
    """
    parts = [program.split(form, object) for form in (*program.forms, goal)]
    remainder = np.tensordot([*-guess, 1], np.array([matrix for matrix, _ in parts], float), 1)
    for null in _null_spaces(remainder):
        # The equations are solved for the largest multipliers, and the others are rounded,
        # at first to zero, which gives the shortest certificate.
        order = [k for k in np.argsort(-guess) if guess[k] > 1e-6 or not null.size]
        rows = [[*parts[k][1], *(parts[k][0] @ null).flat] for k in (*order, -1)]
        system, solved = sp.Matrix(rows).T.rref()
        if len(order) in solved:  # a pivot in the goal's column: there is no solution
            continue
        for digits in (-9, 0, 1, 2, 3, 4, 6, 9):
            weights = [sp.S.Zero] * len(guess)
            for j, k in enumerate(order):
                weights[k] = sp.S.Zero if j in solved else rounded(guess[k], digits)
            rest = system * sp.Matrix([*(-weights[k] for k in order), 1])
            for i, j in enumerate(solved):
                weights[order[j]] = rest[i]
            if all(weight >= 0 for weight in weights):
                yield weights


def _null_spaces(remainder: Array) -> Iterator[Any]:
    """Yield rational guesses at a matrix's null space, beginning with none."""
    values, vectors = np.linalg.eigh(remainder)
    yield vectors[:, :0].astype(object)
    for size in range(np.count_nonzero(values < 1e-4 * values.max(initial=1)), 0, -1):
        basis = vectors[:, :size]
        basis = basis @ np.linalg.inv(basis[linalg.qr(basis.T, pivoting=True)[2][:size]])
        guesses = (
            tuple(sp.Rational(x).limit_denominator(bound) for x in basis.flat)
            for bound in (1, 4, 20, 100, 10**4)
        )
        for guess in dict.fromkeys(guesses):
            yield np.array([sp.QQ.from_sympy(x) for x in guess]).reshape(basis.shape)


def _squares(program: Program, form: Form) -> Certificate | None:
    """Write a form as a sum of squares by completing them, or return None if it is not one."""
    squares: Certificate = []
    basis = list(zip(program.ring.gens, program.basis, strict=False))
    for coordinate, (_, own_unit) in basis:
        if (pivot := form.coeff(coordinate**2)) < 0:
            return None
        if pivot:
            line = form.diff(coordinate) / (2 * pivot)
            form -= line**2 * pivot
            parts = [(sp.S(line.coeff(c)) * own_unit / unit, u) for c, (u, unit) in basis]
            squares.append((sp.S(pivot) / own_unit**2, Square([p for p in parts if p[0]])))
    return None if form else squares
