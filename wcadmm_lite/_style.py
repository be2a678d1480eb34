"""The one look of every figure: sizes, and a colour for each method."""

from typing import Any

import matplotlib.pyplot as plt

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#222222")
BLUE, RED, GREEN, ORANGE, PINK, SKY, BLACK = PALETTE
GREY = "#777777"

# The smooth and the nonsmooth baselines never share a figure, so they can share colours.
COLOURS = {
    "ADMM": BLUE, "LADMM": RED, "GD": GREEN, "HB": ORANGE, "NAG": PINK,
    "MM": GREEN, "PLADMM": ORANGE, "PALM": PINK, "DCA": SKY, "PG": BLACK,
}  # fmt: skip


def panels(count: int = 1, height: float = 3.1, **options: Any) -> Any:
    """Start a figure, and return its axes: one, or an array of `count` side by side.

    `height` is in inches, and the options go to Matplotlib's `subplots`.
    """
    size = (5.6 if count == 1 else 7.4, height)
    figure, axes = plt.subplots(1, count, figsize=size, dpi=130, layout="constrained", **options)
    for ax in figure.axes:
        ax.set_prop_cycle(color=PALETTE)
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.2)
        ax.set_axisbelow(True)
    return axes


def finish(ax: Any, xlabel: str, ylabel: str = "", title: str = "", **settings: Any) -> None:
    """Label the axes, apply any `Axes.set` settings, and add a legend if curves have labels."""
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    if xlabel == "step $t$" and ax.get_xscale() == "linear":
        ax.xaxis.get_major_locator().set_params(integer=True, nbins=5)
    ax.set_title(title, fontsize=10.5)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=9, framealpha=0.85, edgecolor="none")
