"""Driving the dashboard in Chromium, as a person would."""

import os
import re
import shutil
from contextlib import contextmanager, suppress

import psutil
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

from tests.commands import free_port, is_listening, running, wait_for

PATIENCE = 40_000  # ms; only a failing test waits this long
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-gpu"]


def find_chromium():
    # The headless shell draws the same pages, without the cost of a browser's own windows.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return os.environ.get("TIELINE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def served(folder, *arguments, **environment):
    """Runs a command that has a dashboard, and gives its process and its port."""
    port = free_port()
    with running(folder, *arguments, "--port", port, **environment) as process:
        wait_for(lambda: process.poll() is not None or is_listening(port), "the dashboard")
        assert process.poll() is None, (folder / "output.txt").read_text(encoding="utf-8")
        yield process, port
    output = (folder / "output.txt").read_text(encoding="utf-8")
    assert "Traceback" not in output, output


@contextmanager
def stalled(process):
    """The browser's messages pile up, and then all arrive at once."""
    servers = psutil.Process(process.pid).children(recursive=True)
    for server in servers:
        server.suspend()
    try:
        yield
    finally:
        for server in servers:
            server.resume()


@contextmanager
def logging(folder):
    """Runs the folder's bench.toml without a dashboard."""
    with running(folder, "run", "bench.toml", "--no-dashboard") as process:
        wait_for(lambda: "Logging to" in (folder / "output.txt").read_text(encoding="utf-8"), "the service")
        yield process


# Where on the screen the charts draw a point, which they name as "point N".
_PLACE_OF_POINT = """name => {
  for (const chart of window.tielineCharts?.() ?? []) {
    for (const [seriesIndex, series] of chart.getOption().series.entries()) {
      const item = (series.data ?? []).find((datum) => datum?.name?.startsWith(name));
      if (!item) continue;
      const [x, y] = chart.convertToPixel({ seriesIndex }, item.value.slice(0, 2));
      const frame = chart.getDom().getBoundingClientRect();
      return [frame.left + x, frame.top + y];
    }
  }
}"""
_FIRST_ZOOM = """() => {
  const chart = window.tielineCharts()[0], [{ startValue, endValue }] = chart.getOption().dataZoom;
  return [chart.id, Math.round(startValue), Math.round(endValue)];
}"""


class Visitor:
    def __init__(self, browser, port):
        self.page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.set_default_timeout(PATIENCE)
        self.requested = []
        self.page.on("request", lambda request: self.requested.append(request.url))
        self.page.goto(f"http://127.0.0.1:{port}")

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def button(self, label):
        return self.page.get_by_role("button", name=label).locator("visible=true").first

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def submit(self, label, values, then):
        """Fills a form, sends it, and waits until the page says `then` and has put up an empty form."""
        first = self.field(next(iter(values))).element_handle()
        self.fill(values)
        self.button(label).click()
        self.sees(then)
        self.page.wait_for_function("field => !field.isConnected", arg=first)
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def settle(self):
        self.page.wait_for_selector('[data-testid="stApp"][data-test-script-state="notRunning"]')

    def slow_animations(self):
        devtools = self.page.context.new_cdp_session(self.page)
        devtools.send("Animation.enable")
        devtools.send("Animation.setPlaybackRate", {"playbackRate": 0.1})

    def open(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).locator("visible=true").first
        for _ in range(PATIENCE // 2000):  # a list closes if the page is still scrolling when it opens
            if box.get_attribute("aria-expanded") != "true":
                box.click()
            with suppress(PlaywrightTimeout):
                return self.page.get_by_role("option", name=option, exact=True).first.click(timeout=2000)
        raise AssertionError(f"{label} does not offer {option}")

    def type_choice(self, label, text):
        box = self.page.get_by_role("combobox", name=label).locator("visible=true").first
        box.click()
        box.fill(text)
        self.page.get_by_role("option", name=text).first.click()

    def download(self, choice):
        self.field("Download").wait_for()
        self.settle()
        self.choose("Download", choice)
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=re.compile("Save$")).click()
        return download.value

    def journal_table(self):
        self.open("Fits")
        return self.download("Journal table (LaTeX)").path().read_text(encoding="utf-8")

    def fits_on_screen(self, label):
        box = self.button(label).bounding_box()
        return box["y"] + box["height"] <= 768 and self.page.evaluate("window.scrollY") == 0

    def sees_point(self, number):
        return self.page.wait_for_function(_PLACE_OF_POINT, arg=f"point {number}").json_value()

    def click_point(self, number):
        self.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        self.page.mouse.click(*self.sees_point(number))

    def zoom_first_chart(self):
        """Drags a box over it, and gives the chart's identity and the times that it then shows."""
        self.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        box, mouse = self.page.get_by_test_id("stEChartsChart").first.bounding_box(), self.page.mouse
        mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.4 * box["height"])
        mouse.down()
        mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 0.4 * box["height"], steps=3)
        mouse.up()
        self.page.wait_for_function("window.tielineCharts()[0].getOption().dataZoom[0].start > 0")
        return self.first_charts_zoom()

    def first_charts_zoom(self):
        return self.page.evaluate(_FIRST_ZOOM)
