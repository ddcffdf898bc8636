"""Runs the Python of the manual. ``python -m tools.tutorials`` renews the figures that it draws."""

import contextlib
import re
import shutil
import tempfile
import warnings
from pathlib import Path

from rcompat import AssayWarning

ROOT = Path(__file__).parents[1]
_PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def pages_with_code() -> list[Path]:
    """Return the pages that have blocks fenced as ``python``. Blocks fenced as ``py`` never run."""
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return [page for page in pages if _PYTHON_BLOCK.search(page.read_text(encoding="utf-8"))]


def run_page(page: Path, folder: Path) -> dict[Path, Path]:
    """Run a page's blocks in order in `folder`; map each figure on it to the file drawn."""
    text = page.read_text(encoding="utf-8")
    names: dict[str, object] = {"__name__": "tutorial"}
    with contextlib.chdir(folder), warnings.catch_warnings(action="ignore", category=AssayWarning):
        for block in _PYTHON_BLOCK.finditer(text):
            padding = "\n" * text.count("\n", 0, block.start(1))  # For true line numbers.
            exec(compile(padding + block[1], page, "exec"), names)
    shown = re.findall(r"!\[[^]]*\]\((figures/[^)]+)\)", text)
    return {page.parent / figure: folder / Path(figure).name for figure in shown}


if __name__ == "__main__":
    for page in pages_with_code():
        with tempfile.TemporaryDirectory() as scratch:
            for shown, drawn in run_page(page, Path(scratch)).items():
                if drawn.exists():
                    shutil.copy(drawn, shown)
