import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

HTML = Path(__file__).parents[2] / "_build" / "html"


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker("built")


def unavailable(reason):
    (pytest.fail if os.environ.get("WCADMM_REQUIRE_SITE") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def chromium():
    names = [os.environ.get("WCADMM_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        unavailable("no Chromium was found: install it, or name it in WCADMM_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def browser(chromium):
    """The browser, for the tests that need the built book."""
    if not (HTML / "searchindex.js").exists():
        unavailable("the book is not built: run `make test-site`")
    return chromium


@pytest.fixture
def visit(browser):
    """Open a page from disk, by default on a phone, and fail the test on any complaint."""
    problems, contexts = [], []

    def guard(route):
        if route.request.url.startswith("file:"):
            route.continue_()
        else:
            problems.append(f"outside request: {route.request.url}")
            route.abort()

    def open_page(name, query="", scheme="light", width=390):
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 800}, color_scheme=scheme)
        )
        page = contexts[-1].new_page()
        page.route("**/*", guard)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
        page.on("console", lambda m: m.type == "error" and problems.append(f"console: {m.text}"))
        page.goto((HTML / name).as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
