import os

import pytest

from tests.dashboard.browser.driving import Visitor, chromium, find_chromium


@pytest.fixture
def visit():
    """Opens the dashboard on a port, in a new tab of a 1366 × 768 window."""
    if find_chromium() is None:
        reason = "the browser tests need Chromium on PATH, or its path in TIELINE_CHROMIUM"
        (pytest.fail if os.environ.get("TIELINE_REQUIRE_BROWSER") else pytest.skip)(reason)
    with chromium() as browser:
        yield lambda port: Visitor(browser, port)
