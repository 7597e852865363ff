"""Makes the manual's pictures by following each tutorial in Chromium, with emulated instruments.

python -m docs.screenshots [view_cell] [still] [densitometer] [static_cell] [demo]
"""

import io
import math
import random
import sys
import tempfile
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

from PIL import Image
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from daq.setup.processes import stop_logging
from daq.store.database import Store
from instruments.emulators import emulate
from tests.dashboard.browser.driving import Visitor, chromium, served

IMAGES = Path(__file__).with_name("images")
WIDTH, HEIGHT = 1366, 2400  # so tall that nothing scrolls
SHORT_WINDOW = "20 s"
SLOW = 180_000  # ms


class Reader(Visitor):
    def __init__(self, browser, port):
        super().__init__(browser, port)
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def awaits(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for(timeout=SLOW)

    def click(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()

    def card(self, key):
        return self.page.locator(f".st-key-{key}")

    def pick(self, card, label, text):
        box = self.card(card).get_by_role("combobox", name=label)
        for _ in range(10):  # the list closes if the card is redrawn meanwhile
            self.rest()
            with suppress(PlaywrightTimeout):
                box.click()
                box.fill(text)
                return self.page.get_by_role("option", name=text).first.click(timeout=4000)
        raise AssertionError(f"{label} does not offer {text}")

    def put(self, card, values):
        self.rest()
        for label, value in values.items():
            field = (self.card(card) if card else self.page).get_by_role("textbox", name=label).first
            field.fill(value)
            field.press("Tab")

    def connect(self, card, title, emulator, label="Read from"):
        self.pick(card, label, title)
        self.pick(card, "Port", emulator.port)

    def rest(self, seconds=0.7):
        self.page.wait_for_timeout(1000 * seconds)
        self.settle()

    def start_logging(self, *, hold=False):
        """With less waiting than a real rig needs."""
        for card in ("channel-pressure", "channel-temperature"):
            if self.card(card).count():
                self.put(card, {"Window": SHORT_WINDOW})
        if hold:
            self.click("Other settings")
            self.put(None, {"Equilibrium, hold": "2 s"})
        self.button("Save and start logging").click()
        self.awaits("Next:")

    def picture(self, name, part=None, height=768, width=WIDTH):
        """Of one part of the page, or else of its top."""
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur()")
        self.rest(2)
        box = part.bounding_box() if part else {"x": 0, "y": 0, "width": WIDTH, "height": height}
        box["width"] = min(box["width"], width)
        image = Image.open(io.BytesIO(self.page.screenshot(clip=box))).convert("RGB")
        image.quantize(128, Image.Quantize.MEDIANCUT).save(IMAGES / f"{name}.png", optimize=True)

    def holding(self, text, kind):
        return self.page.get_by_test_id(kind).filter(has_text=text).last

    def saves_table(self, *numbers):
        self.open("Fits")
        with self.page.expect_download(timeout=SLOW) as download:
            self.button("Save").click(timeout=SLOW)
        table = zipfile.ZipFile(download.value.path()).read("word/document.xml").decode()
        assert all(number in table for number in numbers), table


@contextmanager
def empty_folder(browser, *command):
    with tempfile.TemporaryDirectory() as name, served(Path(name), *command) as (process, port):
        me = Reader(browser, port)
        try:
            yield me
        except Exception:
            print(me.page.locator("body").inner_text())
            raise
        finally:
            me.page.close()
            for database in Path(name).glob("tieline.db"):
                with Store(database) as store:
                    stop_logging(store)
            process.terminate()
            process.wait()


@contextmanager
def new_bench(browser, rig):
    with empty_folder(browser, "dashboard") as me:
        me.awaits("Set up my bench")
        if rig == "View cell":
            me.picture("start", height=440)
        me.button("Set up my bench").click()
        me.awaits("Which rig do you have?")
        me.click(rig)
        me.awaits("Name of the bench")
        yield me


def steady(value, scatter):
    return lambda quantity: random.gauss(value, scatter)


def weighings(names, *grams):
    labels = [f"{name} {when} / g" for name in names for when in ("before", "after")]
    return dict(zip(labels, grams, strict=True))


def view_cell(browser):
    """Jung & Lee's CO2 + DMF."""
    with (
        emulate("heise-dxd", steady(4.912e6, 500)) as gauge,
        emulate("fluke-1502", steady(313.15, 0.003)) as thermometer,
        new_bench(browser, "View cell") as me,
    ):
        me.picture("setup-dial", me.card("channel-temperature"))
        me.click("About 1 atm (absolute pressure)")
        me.connect("channel-pressure", "Heise DXD", gauge)
        me.rest()
        me.button("Test").click()
        me.awaits("Tieline reads")
        me.picture("setup-instrument", me.card("channel-pressure"))
        me.connect("channel-temperature", "Fluke 1502A", thermometer)
        me.start_logging(hold=True)
        me.put(None, {"Component 1": "CO2", "Component 2": "DMF"})
        me.rest()
        me.fill(weighings(["Component 1", "Component 2"], "204.4010", "200.0000", "27.3094", "20.0000"))
        me.picture("view-cell-loading", me.holding("Enter the loading", "stExpander"))
        me.button("Save loading").click()
        me.awaits("Lower the pressure slowly")
        me.picture("view-cell-ready", height=500)
        me.button("Mark first bubble").click()
        me.awaits("Repeat 1 of 2")
        me.rest(6)
        me.button("Mark first bubble").click()
        me.sees_point(1)
        me.picture("view-cell-point")
        me.saves_table("313.15", "4.91", "0.5000")
        me.picture("download", me.page.locator("[class*='-saving']").first, width=400)


def still(browser):
    """Shim & Kim's 1-propanol + propyl acetate."""
    with (
        emulate("mensor-cpt", steady(101325, 3)) as gauge,
        emulate("fluke-1502", steady(367.95, 0.003)) as liquid,
        emulate("fluke-1502", steady(371.95, 0.01)) as vapour,
        new_bench(browser, "Still") as me,
    ):
        me.click("About 1 atm (absolute pressure)")
        me.connect("channel-pressure", "Mensor", gauge)
        me.connect("channel-temperature", "Fluke 1502A", liquid)
        me.connect("channel-vapor_temperature", "Fluke 1502A", vapour)
        me.start_logging(hold=True)
        me.submit("Start run", {"Component 1": "1-propanol", "Component 2": "propyl acetate"}, "Started run")
        me.open("Calibrations")
        me.click("Known x1")
        for number, (x1, density) in enumerate([(0, 0.8877), (0.3, 0.8611), (0.7, 0.828), (1, 0.8038)], 1):
            me.submit("Add standard", {"Mole fraction of 1-propanol": x1}, f"Added standard {number}")
            me.submit("Save reading", {"Density / g/cm³": density}, f"Saved for the standard {number}")
        me.picture("still-calibration", height=720)
        me.button("Put in force").click()
        me.awaits("is in force")
        me.open("Bench")
        me.awaits("Next: Draw the samples.")
        me.button("Draw samples").click()
        me.awaits("2 waiting")
        me.picture("still-draw", height=850)
        me.submit("Save reading", {"Density / g/cm³": 0.8423}, "liquid of draw 1: x1 = 0.52")
        me.submit("Save reading", {"Density / g/cm³": 0.8401}, "Point 1 is recorded")
        me.sees_point(1)
        me.picture("still-point")
        me.saves_table("367.95", "0.52", "0.55")


def densitometer(browser):
    """Kim & Bae's MTBE + isooctane."""
    tube = {"temperature": 298.15, "density": 700.0}
    with emulate("anton-paar-dma", tube.get) as meter, new_bench(browser, "Densitometer") as me:

        def measure(number, density):
            tube["density"] = density
            me.button(f"Mixture {number} is in the tube").click()
            me.awaits(f"the latest is point {number}")

        me.connect("channel-density", "Anton Paar DMA 4500, 5000", meter)
        me.start_logging()
        me.submit("Start run", {"Component 1": "MTBE", "Component 2": "isooctane"}, "Started run")
        grams = weighings(["MTBE", "isooctane"], "20.0000", "24.4075", "24.4075", "30.1190")
        me.fill(grams)
        me.picture("densitometer-mixture", me.holding("By weighing", "stExpander"))
        me.button("Add mixture").click()
        me.awaits("Mixture 1 is in the tube")
        me.picture("densitometer-measure", height=520)
        measure(1, 706.30)
        me.click("Known x1")
        for number, x1, density in [(2, 1, 735.93), (3, 0, 688.10)]:
            me.submit("Add mixture", {"Mole fraction of MTBE": x1}, f"Added mixture {number}")
            measure(number, density)
        me.picture("densitometer-point")
        me.saves_table("298.15", "0.7063")


def static_cell(browser):
    """Nonane, in a cell that follows its bath at once."""

    def kelvins(quantity):
        return random.gauss(bath.device.set_point, 0.001)

    def pascals(quantity):
        return random.gauss(1e5 * math.pow(10, 4.07356 - 1438.03 / (bath.device.set_point - 70.456)), 1)

    with (
        emulate("huber", lambda quantity: bath.device.set_point) as bath,
        emulate("mensor-cpt", pascals) as gauge,
        emulate("fluke-1502", kelvins) as thermometer,
        new_bench(browser, "Static cell") as me,
    ):
        me.click("About 1 atm (absolute pressure)")
        me.connect("channel-pressure", "Mensor", gauge)
        me.connect("channel-temperature", "Fluke 1502A", thermometer)
        me.connect("control-temperature", "Huber", bath, "Who sets it in a series?")
        limits = {"Lowest set point": "10 °C", "Highest set point": "80 °C", "Safe state": "20 °C"}
        me.put("control-temperature", limits | {"pressure limit": "1 MPa"})
        me.picture("static-cell-bath", me.card("control-temperature"))
        me.put("control-temperature", {"Pressure rise per kelvin": "0 MPa"})
        me.start_logging()
        me.submit("Start run", {"Component 1": "nonane"}, "Started run")
        me.click("Series")
        me.fill({"Temperatures / K": "320, 335, 350, 320"})
        me.button("Dry run").click()
        me.awaits("Start series")
        me.picture("static-cell-dry-run", me.holding("Dry run", "stExpander"))
        me.button("Start series").click()
        me.awaits("the latest is point 2")
        me.picture("static-cell-series")
        me.saves_table("320.0", "335.0")


def demo(browser):
    with empty_folder(browser, "demo", "--db", "demo.db") as me:
        me.page.set_viewport_size({"width": 1366, "height": 820})
        me.page.get_by_text("the latest is point").first.wait_for(timeout=SLOW)
        me.page.wait_for_function("/\\b[2-9]\\d points;/.test(document.body.innerText)", timeout=SLOW)
        me.picture("../bench", me.page.get_by_test_id("stApp"))


if __name__ == "__main__":
    scenes = {scene.__name__: scene for scene in (view_cell, still, densitometer, static_cell, demo)}
    IMAGES.mkdir(exist_ok=True)
    with chromium() as opened:
        for chosen in sys.argv[1:] or scenes:
            scenes[chosen](opened)
            print(chosen, "is done", flush=True)
