"""Drivers against ends that others wrote: pymodbus's server and pyvisa-sim."""

import asyncio
import json
import threading
from contextlib import closing, contextmanager

import pytest
import pyvisa
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from instruments.instrument import Instrument

FRAMERS = {"rtu": FramerType.RTU, "tcp": FramerType.SOCKET}
# 77.0 and 36.6 as IEEE 754 singles, high word first.
F_77, F_36_6 = [0x429A, 0x0000], [0x4212, 0x6666]
WATLOW = {360: F_77[::-1], 362: [61], 2490: [30]}
EUROTHERM = {"profile": "eurotherm", "decimals": 1, "unit": "°C"}
ANY = {"register": 10, "quantity": "pressure", "unit": "bar"}


@contextmanager
def modbus_server(framing, devices):
    async def start():
        served = [
            SimDevice(
                n, [SimData(r, values=words, datatype=DataType.REGISTERS) for r, words in table.items()]
            )
            for n, table in devices.items()
        ]
        server = ModbusTcpServer(served, address=("127.0.0.1", 0), framer=FRAMERS[framing])
        await server.serve_forever(background=True)
        return server

    with closing(asyncio.new_event_loop()) as loop:
        server = loop.run_until_complete(start())
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            yield f"socket://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
        finally:
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(10)
            loop.call_soon_threadsafe(loop.stop)
            thread.join()


@pytest.mark.parametrize("framing", FRAMERS)
@pytest.mark.parametrize(
    ("options", "registers", "expected"),
    [
        (EUROTHERM, {1: [178, 216]}, 290.95),
        (EUROTHERM, {1: [0x10000 - 55], 75: [0b11011111]}, 267.65),
        (EUROTHERM, {1: [178], 75: [0b100000]}, "broken sensor"),
        ({"profile": "watlow"}, WATLOW, 298.15),
        ({"profile": "watlow"}, WATLOW | {360: F_36_6[::-1], 2490: [15]}, 309.75),
        ({"profile": "watlow", "word_order": "high-first"}, WATLOW | {360: F_77}, 298.15),
        ({"profile": "watlow"}, WATLOW | {362: [65]}, "open"),
        ({"profile": "watlow"}, WATLOW | {362: [127]}, "shorted"),
        ({"profile": "omega", "unit": "C"}, {0x0210: F_36_6}, 309.75),
        ({"profile": "autonics"}, {0x03E8: [770, 1, 1]}, 298.15),
        ({"profile": "autonics"}, {0x03E8: [31000, 1, 0]}, "four digits"),
        (ANY | {"type": "uint16", "scale": 0.01}, {10: [65000]}, 650e5),
        (ANY | {"type": "int32", "scale": 0.001, "function": 4}, {10: [0xFFFF, 0xFC18]}, -1e5),
        (ANY | {"type": "float32", "register": "0x0A"}, {10: F_77}, 77e5),
        (ANY | {"type": "float64"}, {10: [0x3FF8, 0, 0, 0]}, 1.5e5),
        (ANY | {"type": "float32"}, {10: [0x7FC0, 0]}, "overload"),
        (ANY | {"type": "float32", "invalid": [36.6]}, {10: F_36_6}, "its code 36.6"),
        (ANY | {"type": "int16", "invalid": [32767]}, {10: [32767]}, "its code 32767"),
        (ANY | {"type": "int16", "invalid": [0x8000]}, {10: [0x8000]}, "its code 32768"),
        (ANY | {"type": "uint16", "invalid": [-1]}, {10: [0xFFFF]}, "its code -1"),
        (ANY | {"type": "float32"}, {10: F_77[::-1]}, 'try word_order = "low-first"'),
        (ANY | {"type": "float32"}, {10: [0, 0]}, 0.0),
        ({"profile": "watlow"}, WATLOW | {360: F_36_6}, 'try word_order = "high-first"'),
        (ANY | {"type": "int16"}, {11: [5]}, "no such register"),
    ],
)
def test_modbus_reads_pymodbus(framing, options, registers, expected):
    with modbus_server(framing, {2: registers}) as port:
        options = options | {"address": 2, "framing": framing, "timeout": 10}
        with closing(Instrument("modbus", port, options)) as instrument:
            readings = instrument.poll() + instrument.poll()
    if isinstance(expected, str):
        assert all(reading.value is None and expected in reading.error for reading in readings), readings
    else:
        assert [reading.value for reading in readings] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("framing", FRAMERS)
def test_several_addresses_and_registers_share_one_connection(framing):
    with modbus_server(framing, {n: {10: [n, 10 * n]} for n in (1, 2)}) as port:
        common = ANY | {"type": "int16", "framing": framing, "timeout": 10}
        line = [
            Instrument("modbus", port, common | {"address": n, "register": r})
            for n in (1, 2)
            for r in (10, 11)
        ]
        for instrument in line[1:]:
            instrument.share_port_with(line[0])
        assert [instrument.poll()[0].value for instrument in line] == [1e5, 10e5, 2e5, 20e5]
        for instrument in line:
            instrument.close()


METER = {"*IDN?": "HEWLETT-PACKARD,34401A,0,11-5-2", "SYST:REM": None, "SYST:LOC": None}
SIMULATED = [
    ("scpi-dmm", {}, METER | {"FUNC?": '"FRES"', "READ?": "+1.09734700E+02"}, [298.15, 109.7347]),
    (
        "scpi-dmm",
        {"inputs": ["101", "121:current"]},
        METER | {"MEAS:FRES? (@101)": "+1.38505500E+02", "MEAS:CURR:DC? (@121)": "+1.20000000E-02"},
        [373.15, 138.5055, 0.012],
    ),
    (
        "lakeshore",
        {"inputs": ["A"], "pause": 0},
        {"*IDN?": "LSCI,MODEL336,1234567,2.9", "RDGST? A": "000", "KRDG? A": "+077.350"},
        [77.35],
    ),
    (
        "druck-pace",
        {},
        {
            "*IDN?": "*IDN GE Druck,Pace5000 User Interface,58784,01.05.04",
            ":SENS:PRES?": ":SENS:PRES 1099.9993896",
            ":UNIT:PRES?": ":UNIT:PRES MBAR",
            ":SENS:PRES:RANG?": ':SENS:PRES:RANG "4.50bara"',
        },
        [109999.93896],
    ),
]
RESOURCES = {
    "GPIB INSTR": "GPIB0::22::INSTR",
    "USB INSTR": "USB0::0x1111::0x2222::0x1234::0::INSTR",
    "ASRL INSTR": "ASRL1::INSTR",
    "TCPIP INSTR": "TCPIP0::127.0.0.1::inst0::INSTR",
    "TCPIP SOCKET": "TCPIP0::127.0.0.1::5025::SOCKET",
}


@pytest.mark.parametrize("kind", RESOURCES)
@pytest.mark.parametrize(("driver", "options", "dialogues", "expected"), SIMULATED)
def test_drivers_read_pyvisa_sim(kind, driver, options, dialogues, expected, tmp_path):
    device = {
        "eom": {kind: {"q": "\n", "r": "\n"}},
        "error": "ERROR",
        "delimiter": "",
        "dialogues": [{"q": q} | ({"r": r} if r else {}) for q, r in dialogues.items()],
    }
    description = {"spec": "1.0", "devices": {"it": device}, "resources": {RESOURCES[kind]: {"device": "it"}}}
    (tmp_path / "sim.yaml").write_text(json.dumps(description), encoding="utf-8")  # JSON is YAML
    options = options | {"visa_library": f"{tmp_path / 'sim.yaml'}@sim", "timeout": 10}
    with closing(Instrument(driver, RESOURCES[kind], options)) as instrument:
        instrument.connect()
        assert [reading.value for reading in instrument.poll()] == pytest.approx(expected, rel=1e-6)


def test_a_session_that_cannot_be_cleared_opens(monkeypatch):
    class Usb:  # as PyVISA-py's
        def clear(self):
            raise pyvisa.VisaIOError(pyvisa.constants.StatusCode.error_nonsupported_operation)

        def write_raw(self, data):
            self.reply = {b"I4\r\n": b'I4 A "1"', b"SI\r\n": b"S S 100.00 g"}[data]

        def read_raw(self):
            return self.reply

    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", lambda *_, **__: Usb())
    assert Instrument("mt-sics", RESOURCES["USB INSTR"], {"visa_library": "@py"}).poll()[0].value == 0.1
