"""The performance page's tables, figures and picture, drawn from the benchmark's saved results.

The table "solve.summary" is the one called "summary" in book/_results/solve.yml.
"""

from collections import defaultdict
from functools import cache
from os.path import relpath
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import yaml
from docutils import nodes
from docutils.parsers.rst import directives
from matplotlib.ticker import LogLocator
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

from wcadmm_lite import plots
from wcadmm_lite._style import BLUE, RED

from .renderings import renderings

if TYPE_CHECKING:
    from benchmarks.results import Table

LOGGER = logging.getLogger(__name__)
FOLDER = Path(__file__).parents[2] / "_results"
RACES = {"estimators": "An estimator", "solve": "solve", "paths": "A cross-validated path"}


def setup(app: Sphinx) -> dict[str, bool]:
    for directive in (Machines, Results, Speeds):
        app.add_directive(directive.__name__.lower(), directive)
    app.add_role("result", Result())
    return {"parallel_read_safe": True, "parallel_write_safe": True}


class NoResult(LookupError):
    """The page asks for something that the saved results do not hold."""


@cache
def saved(file: Path) -> tuple[str, dict[str, "Table"]]:
    """Return the machine that measured a section, and its tables."""
    from benchmarks.results import Table  # only this page needs that folder

    try:
        data = yaml.safe_load(file.read_text(encoding="utf-8"))
        tables = {name: Table(**fields) for name, fields in data["tables"].items()}
        for table in tables.values():
            table.markdown()  # fails if a row does not suit the columns
        return data["machine"], tables
    except (OSError, yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError) as error:
        command = f"python -m benchmarks --save {file.stem}"
        raise NoResult(f"cannot read {file.name} ({error}); `{command}` writes it") from error


def table_named(name: str) -> "Table":
    """Return a table such as "solve.summary"."""
    section, _, title = name.partition(".")
    _, tables = saved(FOLDER / f"{section}.yml")
    if title not in tables:
        raise NoResult(f"{section}.yml has no table {title!r}, only {', '.join(tables)}")
    return tables[title]


def quote(address: str) -> str:
    """Return a cell, given "table | the first cells of its row | column"."""
    name, *rest = (part.strip() for part in address.split("|"))
    table, labels, heading = table_named(name), rest[:-1], "".join(rest[-1:])
    if heading not in table.columns:
        raise NoResult(f"{name} has no column {heading!r}, only {list(table.columns)}")
    rows = [row for row in table.rows if list(map(str, row[: len(labels)])) == labels]
    if len(rows) != 1:
        raise NoResult(f"{name} has {len(rows)} rows that begin with {labels}, and one is needed")
    return table.text(rows[0][list(table.columns).index(heading)], heading)


def machines() -> str:
    """Return a Markdown list of the machines, each with the sections that it measured."""
    sections = defaultdict(list)
    for file in sorted(FOLDER.glob("[!.]*.yml")):
        sections[saved(file)[0]].append(f"`{file.stem}`")
    return "".join(f"- {', '.join(names)}: {machine}.\n" for machine, names in sections.items())


def ratios() -> dict[tuple[str, str, str], list[float]]:
    """Return the ratios of the finished cases, by section, rival and loss."""
    found = defaultdict(list)
    for section in RACES:
        table = table_named(f"{section}.cases")
        for case in (dict(zip(table.columns, row, strict=True)) for row in table.rows):
            if case["ratio"] is not None:
                found[section, case.get("rival", "skglm"), case["loss"]].append(case["ratio"])
    return dict(found)


def draw(groups: dict[tuple[str, str, str], list[float]]) -> Any:
    """Return a figure with a row of dots for each group."""
    ax = plots.panels(height=0.55 * len(groups) + 0.7)
    for row, ((section, rival, loss), values) in enumerate(groups.items()):
        spread = row + np.linspace(-0.13, 0.13, len(values))
        ax.scatter(values, spread, 14, np.where(np.array(values) > 1, BLUE, RED), lw=0, alpha=0.8)
        ax.vlines(median(values), row - 0.2, row + 0.2, color="black", lw=2)
        label = f"{RACES[section]}, {loss}, against {rival}"
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(0, row - 0.32, label, size=9, bbox=backing, transform=ax.get_yaxis_transform())
    ax.axvline(1, color="grey", lw=1, zorder=0)
    limits = (len(groups) - 0.6, -0.6)
    plots.finish(ax, "the rival's time over ours", xscale="log", yticks=[], ylim=limits)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.spines["left"].set_visible(False)
    plt.close(ax.figure)
    return ax.figure


class _Drawn(SphinxDirective):
    """A directive that reports a missing result as an error at its own line."""

    def run(self) -> list[nodes.Node]:
        for file in FOLDER.glob("*.yml"):
            self.env.note_dependency(str(file))
        try:
            return self.build()
        except NoResult as error:
            raise self.error(str(error)) from error

    def build(self) -> list[nodes.Node]:
        raise NotImplementedError


class Results(_Drawn):
    """The table named. The option `fold` hides it under a label, where {rows} counts its rows."""

    required_arguments = 1
    option_spec = {"fold": directives.unchanged_required}  # noqa: RUF012

    def build(self) -> list[nodes.Node]:
        table = table_named(self.arguments[0])
        text = table.markdown()
        if "fold" in self.options:
            label = self.options["fold"].format(rows=len(table.rows))
            text = f"<details>\n<summary>{label}</summary>\n\n{text}\n</details>\n"
        return self.parse_text_to_nodes(text)


class Machines(_Drawn):
    """The hardware and the libraries behind each section's results."""

    def build(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes(machines())


class Speeds(_Drawn):
    """A picture of the races against skglm and LassoCV. The content is its caption."""

    has_content = True
    option_spec = {"alt": directives.unchanged_required}  # noqa: RUF012

    def build(self) -> list[nodes.Node]:
        file = Path(self.env.doctreedir, "speeds.svg")
        file.write_text(renderings(draw(ratios()))["image/svg+xml"], encoding="utf-8")
        address = Path(relpath(file, self.env.srcdir)).as_posix()
        image = nodes.image(uri=f"/{address}", alt=self.options["alt"])
        caption, _ = self.state.inline_text(" ".join(self.content), self.lineno)
        return [nodes.figure("", image, nodes.caption("", "", *caption))]


class Result(SphinxRole):
    """One figure in a sentence, as in {result}`solve.summary | logistic | all | median`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            return [nodes.Text(quote(self.text))], []
        except NoResult as error:
            LOGGER.error("%s", error, location=self.get_location())
            return [nodes.problematic(text=self.text)], []
