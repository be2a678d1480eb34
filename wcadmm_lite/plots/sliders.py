"""Three interactive figures. Every frame is computed in advance, so they need no kernel."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._arguments import Array
from .._display import printable
from .._style import BLUE, RED
from ..functions.losses import LeastSquares
from ..functions.penalties import MCP, LogPenalty
from ..solvers import ladmm, rho_threshold
from ._interactive import asset, png

Curve = tuple[Array, Array]
Frame = tuple[str, list[Curve]]  # a caption, and the curves of all panels in order
_LEFT, _RIGHT, _TOP, _BOTTOM = 150, 970, 90, 640  # the plotting area of a 1000 × 780 picture
_STROKES = ("first", "second")  # classes in interactive.css
_LEAST_CHANGE = 1e-11  # anything smaller is neither drawn nor counted


@dataclass(frozen=True)
class _Panel:
    """One set of axes, whose limits are its first and last ticks."""

    labels: tuple[str, ...]
    xlabel: str
    xticks: tuple[float, ...]
    yticks: tuple[float, ...]
    ynames: tuple[str, ...] = ()  # what to write at the ticks, if not their values

    def path(self, curve: Curve) -> str:
        """Return an SVG path in whole relative steps, which are short. NaN breaks the line."""
        x = np.interp(curve[0], (self.xticks[0], self.xticks[-1]), (_LEFT, _RIGHT))
        height = (curve[1] - self.yticks[0]) / (self.yticks[-1] - self.yticks[0])
        points = np.column_stack([x, _BOTTOM + np.clip(height, -9, 9) * (_TOP - _BOTTOM)]).round()
        steps = np.diff(points, axis=0, prepend=np.nan)  # NaN wherever a line starts
        parts = [
            f"M{int(x)} {int(y)}l0 0" if math.isnan(dy) else f" {int(dx)} {int(dy)}"
            for (x, y), (dx, dy) in zip(points.tolist(), steps.tolist(), strict=True)
            if not math.isnan(y)
        ]
        return "".join(parts).replace(" -", "-")

    def svg(self, paths: list[str]) -> str:
        """Return the picture, with these paths as its curves."""
        marks = [f'<text x="560" y="760" text-anchor="middle">{self.xlabel}</text>']
        for tick, x in zip(self.xticks, np.linspace(_LEFT, _RIGHT, len(self.xticks)), strict=True):
            marks.append(f'<path d="M{x:.0f} {_TOP}V{_BOTTOM}" class="grid"/>')
            marks.append(f'<text x="{x:.0f}" y="700" text-anchor="middle">{_minus(tick)}</text>')
        names = self.ynames or [_minus(tick) for tick in self.yticks]
        for name, y in zip(names, np.linspace(_BOTTOM, _TOP, len(names)), strict=True):
            marks.append(f'<path d="M{_LEFT} {y:.0f}H{_RIGHT}" class="grid"/>')
            marks.append(f'<text x="{_LEFT - 15}" y="{y + 14:.0f}" text-anchor="end">{name}</text>')
        curves = ""
        for k, (label, stroke, d) in enumerate(zip(self.labels, _STROKES, paths, strict=False)):
            marks.append(f'<path d="M{_LEFT - 60 + 500 * k} 40h60" class="{stroke}"/>')
            marks.append(f'<text x="{_LEFT + 15 + 500 * k}" y="54">{label}</text>')
            curves += f'<path class="curve {stroke}" d="{d}"/>'
        box = _LEFT, _TOP - 5, _RIGHT - _LEFT, _BOTTOM - _TOP + 10
        window = 'x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}"'.format(*box)
        return (
            f'<svg viewBox="0 0 1010 780" role="img" aria-label="{" and ".join(self.labels)} '
            f'against {self.xlabel}">{"".join(marks)}'
            f'<svg {window} style="overflow:hidden">{curves}</svg></svg>'
        )

    def draw(self, ax: Any, curves: list[Curve]) -> None:
        """Draw the same picture with Matplotlib."""
        for k, label in enumerate(self.labels):
            label = label.replace("𝓛", r"$\mathcal{L}$")
            ax.plot(*curves[k], ("-", "--")[k], color=(BLUE, RED)[k], label=label)
        ax.set_yticks(self.yticks, self.ynames or None)
        low, high = self.yticks[0], self.yticks[-1]
        ax.set(xlabel=self.xlabel, ylim=(low - (high - low) / 30, high))
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderpad=0)


@dataclass(repr=False)
class Slider:
    """An interactive figure, shown as HTML. In print it is the frames at the settings `stills`."""

    controls: dict[str, Array]
    panels: list[_Panel]
    frame: Callable[..., Frame]
    stills: list[tuple[float, ...]]

    def __post_init__(self) -> None:
        owners = [panel for panel in self.panels for _ in panel.labels]
        frames = (self.frame(*values) for values in product(*self.controls.values()))
        self.frames = [[caption, *map(_Panel.path, owners, curves)] for caption, curves in frames]

    def __repr__(self) -> str:
        return printable(f"Slider({', '.join(self.controls)}): open this in a notebook to move it")

    def _repr_html_(self) -> str:
        caption, *paths = self.frames[0]
        pictures = "".join(p.svg([paths.pop(0) for _ in p.labels]) for p in self.panels)
        inputs = "".join(
            f'<label><span>{name}</span><input type="range" min="0" max="{len(values) - 1}" '
            'value="0" autocomplete="off"></label>'
            for name, values in self.controls.items()
        )
        data = escape(json.dumps(self.frames, ensure_ascii=False, separators=(",", ":")))
        return (
            f'<div class="wc-slider tex2jax_ignore" oninput="{escape(asset("slider.js"))}" '
            f'data-frames="{data}" data-lm-suppress-shortcuts>{inputs}<p>{escape(caption)}</p>'
            f'<div class="panels">{pictures}</div></div><style>{asset("interactive.css")}</style>'
        )

    def _repr_png_(self) -> bytes:
        rows = len(self.panels) // 2
        figure: Any = Figure((7.4, (2 + 0.8 * rows) * len(self.stills)), layout="constrained")
        for part, values in zip(figure.subfigures(len(self.stills)), self.stills, strict=True):
            caption, curves = self.frame(*values)
            part.suptitle(caption.replace("𝓛", r"$\mathcal{L}$").replace(". ", ".\n"), size=10.5)
            for panel, ax in zip(self.panels, part.subplots(rows, 2).flat, strict=True):
                panel.draw(ax, [curves.pop(0) for _ in panel.labels])
        return png(figure)


def convexity_slider() -> Slider:
    """Show x⁴/4 − x² + σx²/2 and its second derivative, as σ grows."""
    x = np.linspace(-2, 2, 81)

    def frame(sigma: float) -> Frame:
        second = 3 * x**2 - 2 + sigma
        shape = "convex" if second.min() >= 0 else "not convex"
        caption = f"σ = {sigma:.1f}: the least second derivative is {second.min():.1f}, so {shape}."
        return caption, [(x, x**4 / 4 - x**2 + sigma * x**2 / 2), (x, second), (x, 0 * x)]

    panels = [
        _Panel(("g(x) + σx²/2",), "x", (-2, -1, 0, 1, 2), (-1, 0, 1, 2, 3)),
        _Panel(("2nd derivative", "zero"), "x", (-2, -1, 0, 1, 2), (-2, 0, 2, 4, 6)),
    ]
    return Slider({"σ": np.arange(31) / 10}, panels, frame, [(0,), (2,)])


def prox_slider() -> Slider:
    """Show the LOG penalty and its prox at λ = 1, as the step and ε change."""
    y = np.linspace(0, 2, 2001)

    def frame(step: float, eps: float) -> Frame:
        g = LogPenalty(1, eps)
        x, keep = g.prox(y, step), np.arange(len(y)) % 25 == 0
        product = step * g.modulus
        shape = "convex, and the prox is continuous"
        if product > 1:
            jump = int(np.diff(x).argmax())
            shape = f"not convex, and the prox jumps at y = {y[jump]:.2f}"
            keep[jump : jump + 3], x[jump + 1] = True, np.nan
        caption = (
            f"step = {step:g}, ε = {eps:g}, step·σ = {product:.2f}: the subproblem is {shape}."
        )
        t = 2 * np.linspace(0, 1, 21) ** 2
        return caption, [(t, g.profile(t)), (y[keep], x[keep]), (y[[0, -1]], y[[0, -1]])]

    panels = [
        _Panel(("g(x) − g(0)",), "x", (0, 0.5, 1, 1.5, 2), (0, 1, 2, 3, 4, 5)),
        _Panel(("prox(y)", "y"), "y", (0, 0.5, 1, 1.5, 2), (0, 0.5, 1, 1.5, 2)),
    ]
    steps = np.arange(1, 11) * 0.04  # from the first frame, either control alone tears the prox
    controls = {"step": steps, "ε": np.array([0.1, 0.05, 0.02, 0.01, 0.003])}
    return Slider(controls, panels, frame, [(0.12, 0.1), (0.2, 0.02)])


def rho_slider() -> Slider:
    """Show LADMM on (z − 1)²/2 plus MCP, as ρ crosses the sharp threshold and the paper's."""
    f, g, t = LeastSquares([[1]], [1]), MCP(1.5), np.arange(31.0)
    sharp, paper = (rho_threshold(f, g, "ladmm", rule) for rule in ("sharp", "paper"))

    def frame(rho: float) -> Frame:
        h = ladmm(f, g, [1.5], rho=rho, tol=0, max_iter=30, record="iterates").history
        assert h is not None
        watched = h.lagrangian[1:], h.kappa(f.lipschitz**2 / rho), h.kappa(f.lipschitz**2)
        changes = [np.diff(sequence) for sequence in watched]
        rises = (int(np.sum(change > _LEAST_CHANGE)) for change in changes)
        if rho > paper:
            place = f"above the paper's threshold of {paper:g}"
        elif rho > sharp:
            place = f"above {sharp:g}, but not above the paper's {paper:g}"
        else:
            place = f"not above {sharp:g}"
        caption = "Steps that raise 𝓛: {}; the sharp κ: {}; the paper's κ: {}.".format(*rises)
        bars = [_bars(t[1:-1], change, sign) for change in changes for sign in (-1, 1)]
        return f"ρ = {rho:.1f} is {place}. {caption}", [(t, h.z[:, 0]), (t, h.x[:, 0]), *bars]

    steps, sizes = (0, 10, 20, 30), ("−1", "−10⁻⁶", "0", "10⁻⁶", "1")
    panels = [_Panel(("z", "x"), "step t", steps, (-1, 0, 1, 2))] + [
        _Panel((f"{name} falls", "it rises"), "step t", steps, (-12, -6, 0, 6, 12), sizes)
        for name in ("𝓛", "sharp κ", "paper's κ")
    ]
    return Slider({"ρ": np.arange(15, 36) / 10}, panels, frame, [(1.8,), (2.2,)])


def _minus(number: float) -> str:
    """Write a number with a true minus sign, as Matplotlib does."""
    return f"{number:g}".replace("-", "−")


def _bars(t: Array, changes: Array, sign: int) -> Curve:
    """Return a bar for each change of this sign, as long as its number of decades above 1e-12."""
    shown = sign * changes > _LEAST_CHANGE
    ends = sign * (12 + np.log10(sign * changes[shown]))
    return np.repeat(t[shown], 3), np.outer(ends, [0, 1, np.nan]).ravel()
