import os

import pytest

from tests.dashboard.browser.driving import Visitor, chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "the browser tests need Chromium on PATH, or its path in TIELINE_CHROMIUM"
        (pytest.fail if os.environ.get("TIELINE_REQUIRE_BROWSER") else pytest.skip)(reason)
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens the dashboard on a port, in a new tab of a 1366 × 768 window."""
    yield lambda port: Visitor(browser, port)
    for context in browser.contexts:
        context.close()
