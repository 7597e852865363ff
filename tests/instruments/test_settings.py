from pathlib import Path
from types import SimpleNamespace

import pytest
import pyvisa
import serial
from scipy import constants
from serial.tools.list_ports_common import ListPortInfo

from instruments.drivers import BUILT_IN, driver_names, load_driver
from instruments.errors import SettingsError
from instruments.instrument import Instrument
from instruments.links.addresses import serial_ports
from instruments.units import find_unit

LINE = {"quantity": "pressure", "unit": "bar"}


@pytest.mark.parametrize(
    ("driver", "port", "options", "message"),
    [
        ("heise", "COM3", {}, "Did you mean 'heise-dxd'"),
        ("neslab", "COM3", {"unit": "K"}, "°C or °F, not K"),
        ("modbus", "COM3", {}, "register is missing"),
        ("modbus", "COM3", {"profile": "eurotherm", "unit": "C"}, "decimals is missing"),
        ("modbus", "COM3", {"profile": "omega"}, "unit is missing"),
        ("modbus", "COM3", {"profile": "watlow", "register": 1}, "either profile or register"),
        ("modbus", "COM3", {"profile": "watlow", "address": 0}, "from 1 to 250"),
        ("scpi-dmm", "COM3", {"inputs": ["101", "101:voltage"]}, "twice"),
        ("scpi-dmm", "COM3", {"inputs": ["101:volts"]}, "102:voltage"),
        ("scpi-dmm", "COM3", {"dtr": "high"}, "true or false"),
        ("scpi-dmm", "COM3", {"terminator": "return"}, "crlf, cr, lf"),
        ("scpi-dmm", "PRLGX-ASRL0::COM3::INTFC", {}, "gpib_address is missing"),
        ("scpi-dmm", "GPIB0::22::INSTR", {"gpib_address": 22}, "only for a Prologix"),
        ("heise-dxd", "COM3", {"unit": "K"}, "not a unit of pressure"),
        ("heise-dxd", "COM3", {"unit": "mPa"}, "not a unit of pressure"),
        ("heise-dxd", "COM3", {"unit": "psig"}, "gauge"),
        ("heise-dxd", "COM3", {"unit": "psi", "address": "01EZ"}, "address cannot be"),
        ("mensor-cpt", "COM3", {"command_set": "legacy"}, "unit is missing"),
        ("scpi-dmm", "COM3", {"baud": 9600}, "Did you mean 'baudrate'"),
        ("scpi-dmm", "COM3", {"baudrate": 9600.5}, "whole number"),
        ("scpi-dmm", "COM3", {"timeout": 2000}, "Seconds"),
        ("scpi-dmm", "COM3", {"timeout": float("nan")}, "timeout must be"),
        ("scpi-dmm", "COM3", {"timeout": "2 s"}, "without a unit"),
        ("scpi-dmm", "COM3", {"parity": True}, "parity must be"),
        ("scpi-dmm", "COM3", {"query": "READ?;*RST"}, "query cannot be"),
        ("scpi-dmm", "", {}, "port is missing"),
        ("scpi-dmm", "socket://127.0.0.1", {}, "socket://HOST:PORT"),
        ("scpi-dmm", "tcp://127.0.0.1:5025", {}, "socket://HOST:PORT"),
        ("scpi-dmm", "GBIP0::22::INSTR", {}, "not a VISA resource"),
        ("lakeshore", "COM3", {"inputs": ["A", 1]}, "mixes"),
        ("keller-30", "COM3", {"unit": "psi"}, "Use bar"),
        ("line", "COM3", {"unit": "bar"}, "quantity is missing"),
        ("line", "COM3", {"quantity": "mass"}, "unit is missing"),
        ("line", "COM3", LINE | {"pattern": "(a"}, "not a regular expression"),
        ("line", "COM3", LINE | {"pattern": "(a)(b)"}, "one group"),
        ("line", "COM3", LINE | {"encoding": "klingon"}, "encoding"),
        ("line", "COM3", {"pattern": "(?P<mass>.) (?P<volume>.)", "units": {"mass": "g"}}, "units.volume"),
    ],
)
def test_a_bad_setting_is_named_with_its_mend(driver, port, options, message):
    with pytest.raises(SettingsError, match=message):
        Instrument(driver, port, options)


@pytest.mark.parametrize(
    ("name", "pascals"),
    [
        ("PSI", constants.psi),
        ("torr", constants.torr),
        ("mmHg", 133.3224),
        ("inHg", 3386.389),
        ("KG/CM2", 98066.5),
    ],
)
def test_pressure_units_agree_with_scipy_and_nist_sp_811(name, pascals):
    assert find_unit(name, "pressure").factor == pytest.approx(pascals, rel=2e-7)


def test_a_manual_instrument_needs_no_port_and_gives_nothing():
    instrument = Instrument("manual", "", {"quantity": "pressure"})
    instrument.connect()
    assert (instrument.outputs, instrument.poll()) == ([("pressure", "")], [])


def test_a_port_named_by_usb_serial_number_is_found_again_under_a_new_name(monkeypatch):
    adapter, opened = ListPortInfo("COM3"), []
    adapter.serial_number = "FT4ABC"

    def refuse(device, **settings):
        opened.append((device, settings["baudrate"], settings["bytesize"], settings["parity"]))
        raise serial.SerialException("gone")

    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [adapter])
    monkeypatch.setattr("serial.serial_for_url", refuse)
    assert serial_ports()[0].address == "usb:FT4ABC"
    instrument = Instrument("heise-dxd", "usb:ft4abc", {"unit": "psi"})
    instrument.poll()
    adapter.device = "COM9"
    instrument.poll()
    assert opened == [("COM3", 19200, 7, "E"), ("COM9", 19200, 7, "E")]
    assert "use one of usb:FT4ABC" in Instrument("mt-sics", "usb:OTHER", {}).poll()[0].error


def test_gpib_is_read_only_after_a_query_and_gets_no_remote_command(monkeypatch):
    replies = {b"*IDN?\n": b"HEWLETT-PACKARD,34401A,0,11-5-2", b"MEAS:FRES? DEF,DEF\n": b"+1.00000000E+02\n"}
    waiting = []
    replies[b"FUNC?\n"] = b'"VOLT"'
    meter = SimpleNamespace(write_raw=lambda data: waiting.append(replies[data]), read_raw=waiting.pop)
    meter.clear = waiting.clear
    manager = SimpleNamespace(open_resource=lambda address, open_timeout: meter)
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda library: manager)
    assert Instrument("scpi-dmm", "GPIB0::22::INSTR", {}).poll()[0].value == 273.15


PLUGIN = """
import re
from instruments.drivers import Driver

class Acme(Driver):
    quantity = "pressure"

    def value(self, name):
        return 1e5 / float(self.link.ask("P?", re.compile(r"(.+)"))[1])
"""


def test_another_package_adds_a_driver_whose_bugs_are_gaps(tmp_path, monkeypatch, wired, tieline):
    (tmp_path / "acme_gauge.py").write_text(PLUGIN, encoding="utf-8")
    info = tmp_path / "acme-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n", encoding="utf-8")
    entries = "[tieline.drivers]\nacme = acme_gauge:Acme\nbroken = acme_gauge:Absent\n"
    (info / "entry_points.txt").write_text(entries, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    assert "acme" in driver_names()
    instrument, _ = wired("acme", {b"P?\r\n": [b"0\r\n", b"2\r\n"]})
    assert "ZeroDivisionError" in instrument.poll()[0].error
    assert instrument.poll()[0].value == 5e4
    listing = tieline("drivers")
    assert "acme" in listing.stdout
    assert "'broken'" in listing.stderr


def test_the_manual_names_every_driver_and_option():
    pages = ("reference/instruments.md", "reference/drivers.md", "reference/modbus-and-text.md")
    manual = "".join(
        (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8") for page in pages
    )
    names = {*BUILT_IN, *(option.name for name in BUILT_IN for option in load_driver(name).all_options())}
    assert [name for name in names if f"`{name}`" not in manual] == []
