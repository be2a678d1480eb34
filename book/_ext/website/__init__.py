"""A Sphinx extension that turns executed notebooks into the pages of a book."""

import os
from pathlib import Path

from joblib import cpu_count
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from .figures import Figures, number_by_page
from .masthead import add_repository_buttons, describe
from .outputs import check_outputs
from .reference import ListNames, Names, Works, allow_citations
from .text import Folds, KeepPunctuation


def setup(app: Sphinx) -> dict[str, bool]:
    # Each kernel that the build starts inherits this, and so draws figures with renderings.py.
    os.environ["PYTHONSTARTUP"] = str(Path(__file__).with_name("startup.py"))
    # Once any translator is set, as for the PDF, the theme styles tables only in those that are.
    app.set_translator("html", HTML5Translator, override=True)
    for transform in (Figures, Folds, KeepPunctuation, ListNames):
        app.add_post_transform(transform)
    for directive in (Names, Works):
        app.add_directive(directive.__name__.lower(), directive)
    app.setup_extension(f"{__name__}.speeds")
    app.connect("doctree-read", allow_citations)
    app.connect("doctree-read", check_outputs)
    app.connect("config-inited", add_repository_buttons)
    app.connect("html-page-context", describe)
    app.connect("env-get-updated", number_by_page, priority=900)  # after Sphinx has numbered
    app.connect("env-updated", write_in_parallel)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def write_in_parallel(app: Sphinx, env: object) -> None:
    """Let Sphinx write on several cores. Jupyter Book has no option for that."""
    app.parallel = min(cpu_count(), 4)
