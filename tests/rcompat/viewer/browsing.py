"""Headless Chromium on a viewer page. Import the two fixtures into a test module to use them."""

import shutil

import pytest

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Viewer:
    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.wait_for_selector("#panels[aria-busy=false]")
        return self

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).fill(str(text))

    def tick(self, section, name):
        self.page.locator(section).get_by_role("checkbox", name=name, exact=True).click()

    def sort_by(self, column):
        self.page.select_option("#add-sort", label=column)

    def filter_by(self, column):
        self.page.select_option("#add-filter", label=column)

    def counter(self):
        return self.settle().page.inner_text("#counter")

    def labels(self, column):
        """The value of one label under each panel on show."""
        rows = self.settle().page.eval_on_selector_all(
            ".panel tr", "rows => rows.map(row => [...row.children].map(cell => cell.textContent))"
        )
        return [value for name, value in rows if name == column]

    def plots(self, expression):
        """A JavaScript expression of `plot`, for each plot on show."""
        return self.settle().page.eval_on_selector_all(
            ".js-plotly-plot", f"plots => plots.map(plot => {expression})"
        )

    def hover(self, point):
        """The lines of the box that appears over a point."""
        box = self.settle().page.locator(".point").nth(point).bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.wait_for_selector(".hovertext")
        return self.page.locator(".hovertext tspan.line").all_text_contents()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    assert program, "chromium is not on PATH"
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture
def open_viewer(browser):
    """Open a page from disk; the test fails on any script error, dialog or further request."""
    context = browser.new_context(offline=True, viewport={"width": 1300, "height": 850})
    context.set_default_timeout(90_000)
    faults = []

    def open_page(path):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url != path.as_uri() and faults.append(sent.url))
        page.goto(path.as_uri())
        return Viewer(page).settle()

    yield open_page
    context.close()
    assert not faults
