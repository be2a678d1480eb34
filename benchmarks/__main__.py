"""Print the tables of book/performance.md: `python -m benchmarks [SECTION ...]`.

A section is a module of this folder whose `report()` measures and returns Markdown. To add one,
write the module and give it a line in `SECTIONS`.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import distributions
from pathlib import Path

from threadpoolctl import threadpool_limits

SECTIONS = {
    "steps": "The cost of a step",
    "estimators": "The estimators",
    "paths": "Cross-validated paths",
    "solve": "`solve`",
    "fista": "`solve` against FISTA",
    "costs": "Start-up, memory and growth",
    "variants": "ADMM and its variants",
    "images": "Images",
    "proofs": "Proofs of convergence",
}
LIBRARIES = ("numpy", "scipy", "scikit-learn", "skglm", "numba")


def machine() -> str:
    """Describe the hardware and the libraries."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    cpus = (line.split(": ")[1] for line in lines if "model name" in line)
    installed = {package.name: package.version for package in distributions()}
    libraries = ", ".join(f"{name} {installed[name]}" for name in LIBRARIES if name in installed)
    cpu = next(cpus, platform.processor())
    return f"{cpu}, {os.cpu_count()} cores; Python {platform.python_version()}, {libraries}."


def main() -> None:
    """Run the sections named on the command line, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("section", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    names = parser.parse_args().section or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"no section is named {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")  # as the page is
    print(machine(), end="\n\n")
    for name in names:
        section = import_module(f"{__package__}.{name}")
        with threadpool_limits(1):  # after the import, so that it covers the section's libraries
            print(f"## {SECTIONS[name]}", section.report(), sep="\n\n", flush=True)


if __name__ == "__main__":
    main()
