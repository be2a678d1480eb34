"""The performance page is drawn from saved results, and fails on any that it cannot find."""

import re
from io import StringIO
from pathlib import Path
from statistics import median

import pytest
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from benchmarks.results import Table, save
from book._ext import sources
from book._ext.website import speeds

PAGE = Path(__file__).parents[2] / "book/performance.md"
RACE = Table({"loss": "", "data": "", "ratio": ".2f"}, [["hinge", "a", 1.5], ["hinge", "b", None]])


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Return a function that builds one page, and returns its HTML and Sphinx's complaints."""
    monkeypatch.setattr(speeds, "FOLDER", tmp_path)
    save(tmp_path / "race.yml", "an abacus", {"cases": RACE})

    def run(text=None):
        if text:
            (tmp_path / "index.md").write_text(f"# Page\n\n{text}\n", encoding="utf-8")
        speeds.saved.cache_clear()  # each real build is a new process
        out, complaints = tmp_path / "out", StringIO()
        settings = {"extensions": ["myst_parser", speeds.__name__], "html_theme": "basic"}
        with docutils_namespace():
            Sphinx(tmp_path, None, out, out / "trees", "html", settings, None, complaints).build()
        html = BeautifulSoup((out / "index.html").read_text(encoding="utf-8"), "html.parser")
        return html.select_one(".body"), complaints.getvalue()

    return run


def test_tables_figures_and_machines_follow_the_files(build, tmp_path):
    page, complaints = build(
        "It is {result}`race.cases | hinge | a | ratio` times as fast.\n\n"
        "```{results} race.cases\n:fold: All {rows} cases\n```\n\n```{machines}\n```"
    )
    assert complaints == ""
    assert page.p.text == "It is 1.50 times as fast."
    assert page.details.summary.text == "All 2 cases"
    cells = [cell.text for cell in page.details.select("th, td")]
    assert cells == ["loss", "data", "ratio", "hinge", "a", "1.50", "hinge", "b", "–"]
    assert page.li.text == "race: an abacus."

    save(tmp_path / "race.yml", "a slide rule", {"cases": RACE._replace(rows=[["hinge", "a", 7]])})
    page, _ = build()
    assert (page.p.text, page.li.text) == ("It is 7.00 times as fast.", "race: a slide rule.")


def test_each_missing_or_misnamed_result_is_an_error_at_its_line(build, tmp_path):
    (tmp_path / "empty.yml").write_text("")
    (tmp_path / "broken.yml").write_text("tables: [")
    save(tmp_path / "ragged.yml", "", {"cases": RACE._replace(rows=[["hinge", 1.5]])})
    mistakes = {
        "```{results} rcae.cases\n```": "`python -m benchmarks --save rcae` writes it",
        "```{results} race.csaes\n```": "race.yml has no table 'csaes', only cases",
        "```{results} empty.cases\n```": "cannot read empty.yml",
        "```{results} broken.cases\n```": "cannot read broken.yml",
        "```{results} ragged.cases\n```": "cannot read ragged.yml",
        "```{speeds}\n:alt: Dots.\n```": "cannot read estimators.yml",
        "{result}`race.cases | hinge | a | time`": "race.cases has no column 'time', only ['loss'",
        "{result}`race.cases`": "race.cases has no column ''",
        "{result}`race.cases | hinge | ratio`": "has 2 rows that begin with ['hinge']",
        "{result}`race.cases | square | ratio`": "has 0 rows that begin with ['square']",
    }
    _, complaints = build("\n\n".join(mistakes))
    errors = re.split(r"index\.md:\d+: ERROR", complaints)[1:]
    for error, message in zip(errors, mistakes.values(), strict=True):
        assert message in error


def test_the_real_page_finds_all_that_it_names_and_uses_every_saved_table():
    text = PAGE.read_text(encoding="utf-8")
    quoted = re.findall(r"\{result\}`(.*?)`", text)
    assert all(re.fullmatch(r"[-+\d.e]+", speeds.quote(address)) for address in quoted)
    used = {*re.findall(r"\{results\} (\S+)", text), *(address.split()[0] for address in quoted)}
    files = speeds.FOLDER.glob("[!.]*.yml")
    assert used == {f"{file.stem}.{name}" for file in files for name in speeds.saved(file)[1]}


@pytest.mark.parametrize("loss", ["least squares", "logistic"])
@pytest.mark.parametrize("section", ["estimators", "solve"])
def test_the_picture_agrees_with_the_summary_tables(section, loss):
    dots, row = speeds.ratios()[section, "skglm", loss], f"{section}.summary | {loss} | all"
    assert len(dots) == int(speeds.quote(f"{row} | cases"))
    assert median(dots) == pytest.approx(float(speeds.quote(f"{row} | median")), abs=0.011)


def test_the_picture_has_a_dot_for_each_ratio_and_a_bar_at_their_median():
    (ax,) = speeds.draw({("paths", "LassoCV", "hinge"): [0.5, 2, 8]}).axes
    dots, bar = ax.collections
    assert list(dots.get_offsets()[:, 0]) == [0.5, 2, 8]
    assert list(bar.get_segments()[0][:, 0]) == [2, 2]
    assert ax.texts[0].get_text() == "A cross-validated path, hinge, against LassoCV"


def test_new_results_discard_the_pdf_and_keep_the_chapters(tmp_path):
    folder = tmp_path / speeds.FOLDER.relative_to(PAGE.parents[1])
    folder.mkdir(parents=True)
    save(folder / "race.yml", "an abacus", {"cases": RACE})
    sources.discard_stale_results(tmp_path, build := tmp_path / "_build")
    chapters, pdf = build / ".jupyter_cache/global.db", build / "book.pdf"
    chapters.touch()
    pdf.touch()
    save(folder / "race.yml", "a slide rule", {"cases": RACE})
    sources.discard_stale_results(tmp_path, build)
    assert chapters.exists() and not pdf.exists()
