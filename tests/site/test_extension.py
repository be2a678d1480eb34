"""The parts of the site's Sphinx extension that need neither a build nor a browser."""

from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from pybtex.database import parse_string
from sphinx.errors import ConfigError

from book._ext.website import figures, masthead, reference, renderings
from wcadmm_lite import plots
from wcadmm_lite._style import GREY, PALETTE


def drawings(figure):
    """Return the wide and the narrow SVG of a figure."""
    wide = ElementTree.fromstring(renderings.renderings(figure)["image/svg+xml"])
    return wide, ElementTree.fromstring(wide.find("{*}metadata[@id='narrow']").text)


def size(drawing):
    return tuple(map(float, drawing.get("viewBox").split()[2:]))


def luminance(colour):
    """As the Web Content Accessibility Guidelines define it."""
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_two_panels_stack_on_a_phone_and_are_put_back():
    left, right = plots.panels(2, sharey=True)
    plots.finish(left, "x", "y")
    wide, narrow = drawings(left.figure)
    assert size(wide)[0] > 2 * size(wide)[1]
    assert size(narrow)[0] < 320 < size(narrow)[1]
    assert size(drawings(left.figure)[0]) == pytest.approx(size(wide), abs=1)
    assert (right.get_subplotspec().colspan.start, right.get_ylabel()) == (1, "")
    assert not right.yaxis.get_tick_params()["labelleft"]


@pytest.mark.parametrize("colour", [*PALETTE, GREY, "#000000"])
def test_each_colour_stands_out_from_the_dark_page(colour):
    on_dark = luminance(figures.for_dark_page(colour))
    assert (on_dark + 0.05) / (luminance("#121212") + 0.05) > 4


def test_dark_mode_leaves_a_photograph_and_the_marks_on_it():
    photograph, curve = plots.panels(2)
    photograph.imshow(np.eye(4), cmap="gray")
    photograph.plot([0, 3], [3, 0], color="#fefefe")
    curve.plot([0, 1], color="#010101")
    drawing, _ = drawings(curve.figure)
    drawing.remove(drawing.find("{*}metadata[@id='narrow']"))
    pixels = dict(drawing.find(".//{*}image").attrib)
    assert b"#010101" in ElementTree.tostring(drawing)
    figures.darken(drawing)
    assert drawing.find(".//{*}image").attrib == pixels
    assert b"#fefefe" in ElementTree.tostring(drawing)
    assert b"#010101" not in ElementTree.tostring(drawing)


def test_repository_buttons_need_an_address(monkeypatch):
    config = SimpleNamespace(html_theme_options={})
    monkeypatch.delenv("WCADMM_REPOSITORY", raising=False)
    masthead.add_repository_buttons(None, config)
    monkeypatch.setenv("WCADMM_REPOSITORY", "owner/name")
    with pytest.raises(ConfigError, match="OWNER/NAME, got owner/name"):
        masthead.add_repository_buttons(None, config)
    assert config.html_theme_options == {}
    monkeypatch.setenv("WCADMM_REPOSITORY", "https://github.com/owner/name.git")
    masthead.add_repository_buttons(None, config)
    assert config.html_theme_options["repository_url"] == "https://github.com/owner/name"
    assert {"launch_buttons", "use_issues_button"} <= set(config.html_theme_options)


def test_an_entry_prints_with_its_accents_and_its_link():
    source = r"""@article{key, author = {B{\'e}, A. and van Dam, C.}, title = {On {ADMM}},
        journal = {X \& Y}, volume = 2, number = 1, year = 1976, doi = {10.1/a(b)}}"""
    assert reference.markdown(parse_string(source, "bibtex").entries["key"]) == (
        "A. Bé and C. van Dam. On ADMM. *X & Y* 2(1), 1976. "
        "[doi:10.1/a(b)](<https://doi.org/10.1/a(b)>)."
    )
