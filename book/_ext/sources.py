"""A Sphinx extension that says which files make the book, and discards what older ones made."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from hashlib import sha256
from importlib.metadata import distributions
from pathlib import Path

from jupyter_cache.cache import db
from sphinx.application import Sphinx
from sphinx.config import Config
from sqlalchemy import URL, Engine, create_engine

START_UP = "environment.py", "website/startup.py", "website/renderings.py"  # in book/_ext


def setup(app: Sphinx) -> dict[str, bool]:
    discard_stale_results(Path(app.srcdir), Path(app.outdir).parent)
    db.create_engine = _open_database
    app.connect("config-inited", include_only_listed_pages, priority=950)  # after the contents
    # A page that Sphinx does not read again keeps its old outputs, and loses its warnings.
    app.connect("env-get-outdated", lambda app, env, *_: env.found_docs)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def include_only_listed_pages(app: Sphinx, config: Config) -> None:
    """Do the job of `only_build_toc_files`, which reads the folder's own name as a pattern."""
    pages = [*config.external_site_map, *config.external_site_map.globs()]
    suffixes = ["", *config.source_suffix]
    config.include_patterns = [page + suffix for page in pages for suffix in suffixes]


def discard_stale_results(root: Path, build: Path) -> None:
    """Empty the execution cache, and remove the PDF, if what they were made from has changed.

    The cache itself notices a change to a notebook's code, and nothing else.
    """
    book, package = list(_files(root / "book")), list(_files(root / "wcadmm_lite"))
    data = [file for file in book if _is_data(file, root / "book")]
    start_up = [root / "book/_ext" / name for name in START_UP]
    pins = root / "requirements.txt"
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    results = _digest(root, [*package, *data, *start_up, pins], sys.version, *installed)
    pages = _digest(root, [*book, root / "_config.yml", root / "_toc.yml"], results)

    cache, pdf = build / ".jupyter_cache", build / "book.pdf"
    stamps = {cache / "made-from": results, build / ".pdf-made-from": pages}
    old_results, old_pages = (_read(stamp).decode() for stamp in stamps)
    if old_results != results:
        if cache.exists():
            shutil.rmtree(cache)
        for folder in {file.parent for file in package}:  # bytecode goes by a file's time and size
            shutil.rmtree(folder / "__pycache__", ignore_errors=True)
    if old_pages != pages:
        pdf.unlink(missing_ok=True)
    cache.mkdir(parents=True, exist_ok=True)
    for stamp, digest in stamps.items():
        stamp.write_text(digest, encoding="utf-8")


def _files(top: Path) -> Iterator[Path]:
    """Yield each file under a folder, other than hidden ones, backups and bytecode."""
    for folder, folders, names in os.walk(top):
        folders[:] = [name for name in folders if name[0] != "." and name != "__pycache__"]
        yield from (Path(folder, name) for name in names if name[0] != "." and name[-1] != "~")


def _is_data(file: Path, book: Path) -> bool:
    """Tell whether a file of book/ is there for a chapter to read or import."""
    for_sphinx = file.relative_to(book).parts[0] in {"_ext", "_results", "_static"}
    return not for_sphinx and file.suffix not in {".ipynb", ".md", ".bib"}


def _digest(root: Path, files: Iterable[Path], *texts: str) -> str:
    """Return a hash of some texts, and of the names and contents of some files."""
    hashes = {file.relative_to(root).as_posix(): sha256(_read(file)).digest() for file in files}
    return sha256(repr((sorted(hashes.items()), texts)).encode()).hexdigest()


def _read(file: Path) -> bytes:
    return file.read_bytes() if file.is_file() else b""


def _open_database(address: str) -> Engine:
    """The cache pastes its path into a URL, where a "?" or a "%20" would name another file."""
    return create_engine(URL.create("sqlite", database=address.removeprefix("sqlite:///")))
