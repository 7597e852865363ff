"""A click acts once, on what was on screen, however slow the server is."""

from playwright.sync_api import expect

from daq.store.database import Store
from tests.dashboard.browser.driving import served, stalled

_IS_DARK = r"""() => {
  const red = (colour) => Number(colour.match(/\d+/)[0]);
  return red(getComputedStyle(document.querySelector(".stApp")).backgroundColor) < 60;
}"""


def test_a_click_outlasts_later_input_and_save_never_gives_the_format_before(tmp_path, visit, examples):
    with served(tmp_path, "dashboard") as (process, port):
        me = visit(port)
        me.button("Fit a file").click()
        me.page.locator("input[type=file]").first.set_input_files(examples / "mtbe_mek_density.csv")
        me.field("Components").fill("MTBE + MEK")
        me.field("Components").press("Enter")
        expect(me.button("Save")).to_be_visible()
        me.settle()
        with stalled(process):
            me.button("Import").click()
            me.choose("Download", "Report (HTML)")
            me.choose("Download", "ThermoML")
            expect(me.button("Save")).to_be_hidden()
        me.sees("Imported 33 points.")
        with me.page.expect_download() as download:
            me.button("Save").click()
        assert b"<DataReport" in download.value.path().read_bytes()

        me.page.emulate_media(color_scheme="dark")
        me.page.wait_for_function(_IS_DARK)
        me.page.set_viewport_size({"width": 390, "height": 800})
        me.page.get_by_test_id("stExpandSidebarButton").click()
        me.open("History")
        expect(me.page.get_by_role("link", name="History")).not_to_be_in_viewport()
    with Store(tmp_path / "tieline.db") as store:
        assert store.scalar("SELECT count(*) FROM points") == 33
