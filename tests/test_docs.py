"""The manual's code runs, and its generated pages are those of today's source."""

import pytest

from tools.pages import pages
from tools.tutorials import pages_with_code, run_page


@pytest.mark.parametrize("page", pages_with_code(), ids=lambda page: page.stem)
def test_the_code_runs_and_draws_the_figures(page, tmp_path):
    for shown, drawn in run_page(page, tmp_path).items():
        assert shown.is_file()
        # A picture of the viewer is a screenshot of the page that the code writes.
        assert drawn.is_file() or "viewer" in drawn.name


def test_generated_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert not stale, "Run: python -m tools.pages"
