"""How a kernel of the build displays a figure: as an SVG, with a narrow one for phones."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from html import escape
from io import StringIO
from math import ceil
from typing import Any

import matplotlib as mpl
from IPython import get_ipython
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

PHONE = 4.2  # inches, at which 10 pt type is 12 px high on a screen 390 px wide
MANY = 3000  # more marks than this are smaller as pixels


def install() -> None:
    """Replace the notebook's PNG with `renderings`."""
    shell: Any = get_ipython()
    shell.config.InlineBackend.figure_formats = set()
    shell.display_formatter.mimebundle_formatter.for_type(Figure, renderings)
    # Pyplot would first draw each figure in pixels, for a window that is not there.
    FigureCanvasBase.draw_idle = lambda *_: None  # type: ignore[method-assign]
    _share_formulas()


def _share_formulas() -> None:
    """Parse each formula once. Matplotlib's own cache is small, and lasts for one drawing."""
    parse = cache(MathTextParser("path").parse)

    def shared(_: Any, text: str, dpi: float = 72, prop: Any = None, **options: Any) -> Any:
        return parse(text, dpi, prop and prop.copy(), **options)

    MathTextParser.parse = shared  # type: ignore[method-assign, assignment]


def renderings(figure: Figure) -> dict[str, str]:
    """Return a figure by MIME type. The narrow SVG travels in the metadata of the wide one."""
    for k, ax in enumerate(figure.axes):
        _prepare(ax, k)
    wide = _svg(figure)
    with _stacked(figure) as moved:
        text = escape(_svg(figure))
    narrow = f'<metadata id="narrow" class="{"stacked" if moved else ""}">{text}</metadata>'
    return {"image/svg+xml": wide.replace("</svg>", narrow + "</svg>")}


def _svg(figure: Figure) -> str:
    undated = {"Date": None, "Creator": None}
    with mpl.rc_context({"svg.hashsalt": "book", "savefig.transparent": True}):
        figure.savefig(
            file := StringIO(), format="svg", dpi=200, bbox_inches="tight", metadata=undated
        )
    return file.getvalue()


def _prepare(ax: Any, number: int) -> None:
    """Draw crowds as pixels, and mark what lies on a picture, so that dark mode leaves it."""
    meshes = [c for c in ax.collections if isinstance(c, QuadMesh)]
    for crowd in (*meshes, *(c for c in ax.collections if len(c.get_offsets()) > MANY)):
        crowd.set_rasterized(True)
    if ax.images or meshes:
        marks = (*ax.lines, *ax.collections, *ax.patches, *ax.texts, ax.get_legend())
        for k, artist in enumerate(filter(None, marks)):
            artist.set_gid(f"on-picture-{number}-{k}")


@contextmanager
def _stacked(figure: Figure) -> Iterator[bool]:
    """Put the panels of a figure below each other for a while, and say whether any moved."""
    axes: list[Any] = figure.axes
    panels = [ax for ax in axes if ax.get_subplotspec() and ax.get_label() != "<colorbar>"]
    specs = [ax.get_subplotspec() for ax in panels]
    grids = {spec.get_gridspec() for spec in specs}
    if len(grids) != 1 or any(spec.num1 != spec.num2 for spec in specs):
        yield False  # a layout made by hand is left as it is
        return
    rows, columns = grids.pop().get_geometry()
    width, height = figure.get_size_inches()
    pictures = all(ax.images for ax in panels)
    abreast = 2 if pictures and rows * columns > 2 else 1
    grid = figure.add_gridspec(ceil(rows * columns / abreast), abreast)
    row_height = height / rows * (columns / abreast * PHONE / width if pictures else 0.95)
    with ExitStack() as undo:
        undo.callback(figure.set_size_inches, width, height)
        undo.callback(figure.set_layout_engine, figure.get_layout_engine())
        figure.set_size_inches(PHONE, row_height * grid.nrows)
        figure.set_layout_engine("constrained", hspace=0.05)
        for ax, spec in zip(panels, specs, strict=True):
            undo.callback(ax.set_subplotspec, spec)
            ax.set_subplotspec(grid[spec.num1])
            if ax is not panels[0] and ax.get_shared_y_axes().joined(ax, panels[0]):
                undo.callback(ax.set_ylabel, ax.get_ylabel())
                ax.set_ylabel(ax.get_ylabel() or panels[0].get_ylabel())
                undo.callback(ax.tick_params, labelleft=ax.yaxis.get_tick_params()["labelleft"])
                ax.tick_params(labelleft=True)
        yield columns > abreast
