"""The outcome of trying to prove a claim about one step."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import sympy as sp

from ..._display import printable
from ...solvers.admm import METHODS
from ..counterexample import Counterexample
from ..lemma import Lemma
from ..symbols import M, tau, tau_x
from ..typesetting import to_latex
from .checker import Certificate
from .trace import Constants

_SYMBOLS = {"ρ": r"\rho", "σ": r"\sigma", "ζ": r"\zeta", "τ": r"\tau", "⁰": "^0", "_": r"\_"}
_TYPESET = str.maketrans({letter: rf"}}{tex}\text{{" for letter, tex in _SYMBOLS.items()})


def setting(name: str, constants: Constants) -> str:
    """Return a phrase such as "ADMM at ρ = 1.25, L = 1, σ = 0.5"."""

    def show(x: sp.Expr) -> str:
        return f"{float(x):.15g}" if x == sp.Rational(f"{float(x):.15g}") else str(x)

    letters = {"rho": "ρ", "sigma": "σ"}
    values = ", ".join(f"{letters.get(s.name, s)} = {show(x)}" for s, x in constants.items())
    return f"{name.upper() if name in METHODS else name} at {values}"


def assumptions(constants: Container[sp.Symbol]) -> tuple[str, ...]:
    """Return all that a verdict with these constants takes for granted."""
    f = "f is convex, and its gradient has Lipschitz constant L"
    g = ["g is finite, and weakly convex with modulus σ"]
    g += ["g has a gradient, and curves upward by at most M"] if M in constants else []
    prox = ["each prox is a global minimiser, and nothing is rounded"]
    if tau in constants or tau_x in constants:
        prox = ["each prox passes its inner test, with τ < 1/4", "nothing is rounded"]
    return f, *g, *prox


def listed(assumed: Sequence[str]) -> list[str]:
    """Return assumptions as lines of text."""
    return ["Assumptions:", *(f"  {clause}" for clause in assumed)] if assumed else []


def listed_latex(assumed: Sequence[str]) -> list[str]:
    """Return assumptions as lines of LaTeX."""
    lines = [rf"\quad {line}" for clause in assumed for line in prose(clause)]
    return [r"\text{Assumptions:}", *lines] if assumed else []


def prose(text: str) -> list[str]:
    """Return a sentence as short lines of LaTeX, broken at commas, with its symbols typeset."""
    lines = [""]
    for clause in re.split(r"(?<=,) (?=at|in|and|since|from)| (?=converges|\(the)", text):
        if len(lines[-1]) + len(clause) > 60 and lines[-1]:
            lines.append("")
        lines[-1] += clause + " "
    return [rf"\text{{{line.strip().translate(_TYPESET)}}}" for line in lines]


def aligned(lines: list[str]) -> str:
    """Return lines of LaTeX as one formula, aligned on the left."""
    return r"$\begin{aligned} &" + r" \\ &".join(lines) + r" \end{aligned}$"


@dataclass(frozen=True, repr=False)
class Proof:
    """The result of `prove` or `certify`.

    Attributes
    ----------
    status : str
        "proved", "refuted" or "undecided".
    reason : str
        What was established, for which constants and steps, or why nothing was. For a refuted
        claim, what in the start or the functions makes it fail.
    lemma : Lemma
        The claim.
    certificates : dict
        For a proved claim, a list of (multiplier, nonnegative quantity) whose sum is the claim's
        larger side minus its smaller. The key names the range of ρ or of t if there are several,
        else is "".
    counterexample : Counterexample or None
        For a refuted claim, the functions and the start that break it.
    assumptions : tuple of str
        What a proof takes for granted, and a counterexample meets.
    """

    status: str
    reason: str
    lemma: Lemma
    certificates: dict[str, Certificate] = field(default_factory=dict)
    counterexample: Counterexample | None = None
    assumptions: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.lemma.claim}", self.reason, *listed(self.assumptions)]
        for case, certificate in self.certificates.items():
            terms = [f"({weight}) × {term}" for weight, term in certificate] or ["0"]
            lines.append(f"For {case}, larger − smaller" if case else "larger − smaller")
            lines.append("  = " + "\n  + ".join(terms))
        lines += [repr(self.counterexample)] if self.counterexample else []
        return printable("\n".join(lines))

    def _repr_latex_(self) -> str | None:
        if self.status != "proved":
            return None  # the reason is prose, which the plain text shows better
        lines = [rf"\textbf{{proved:}} \quad {self.lemma.latex}", *prose(self.reason)]
        lines += listed_latex(self.assumptions)
        for case, certificate in self.certificates.items():
            where = f"for {case}, ".translate(_TYPESET) if case else ""
            lines.append(rf"\text{{{where}larger side}} - \text{{smaller side}}")
            first, *rest = [_product(weight, term.latex) for weight, term in certificate] or ["0"]
            lines.append(rf"\quad {{}} = {first}")
            lines += [rf"\quad {{}} + {term}" for term in rest]
        return aligned(lines)


class Estimate(float):
    """The result of `worst_case`: a float that prints with its assumptions."""

    scope: Sequence[str] = ()  # lines of text

    def __repr__(self) -> str:
        return printable("\n".join([repr(float(self)), *self.scope]))

    def __format__(self, spec: str) -> str:
        return format(float(self), spec)


def _product(weight: sp.Expr, latex: str) -> str:
    return latex if weight == 1 else rf"{to_latex(sp.together(weight))} \cdot {latex}"
