"""The documented bytes in, the documented commands out."""

from itertools import pairwise

import pytest

from instruments.drivers.isco import with_checksum
from instruments.drivers.pressure.keller import with_crc

PSI, TORR = 6894.757293, 133.3223684  # Pa, NIST SP 811
HEISE, DMM = b"#01PS\r", b"MEAS:FRES? DEF,DEF\n"
KELLER, KELLER_START = b"\xfa\x49\x01\xa1\xa7", b"\xfa\x30\x04\x43"
MENSOR_ID = {b"*IDN?\r\n": b"MENSOR,CPT9000,41000123,1.02\r\n"}
LS218 = {b"*IDN?\r\n": b"LSCI,MODEL218E,21EA4F,042109\r\n"}
LS218 |= {b"RDGST? %d\r\n" % number: b"000\r\n" for number in (1, 3)}
PSI_UNIT = {"unit": "psi"}
# The example in Eurotherm's handbook reads two registers.
EUROTHERM = {"address": 2, "register": 1, "type": "uint32", "quantity": "pressure", "unit": "Pa"}


def mensor(reply, mask=b"33", error=b"0"):
    return MENSOR_ID | {
        b"OUTPUT_MASK?\r\n": mask + b"\r\n",
        b"PRESS?\r\n": reply,
        b"ERR?\r\n": error + b"\r\n",
    }


def paro(reply, unit=b"1"):
    return {b"*0100P3\r\n": reply, b"*0100UN\r\n": b"*0001UN=" + unit + b"\r\n"}


def pace(reply, unit=b"MBAR", span=b"4.50bara", end=b"\n"):
    return {
        b":SENS:PRES?" + end: reply,
        b":UNIT:PRES?" + end: b":UNIT:PRES " + unit + end,
        b":SENS:PRES:RANG?" + end: b':SENS:PRES:RANG "' + span + b'"' + end,
    }


def isco(reply):
    return {b"6R006PRESSA14\r": reply, b"6R004VOLAB2\r": b"R00CVOLA=41.500044\r"}


def mks(reply, unit=b"4"):
    return {b"AV1\r": reply, b"?RG1\r": b"1000.0," + unit + b" \r"}


def cvc(reply, flags=None):
    return {b"IN_PV_1\r\n": reply, b"IN_ERR\r\n": flags}


def ls336(reply, status=b"000"):
    return {b"KRDG? A\n": reply, b"RDGST? A\n": status + b"\r\n"}


VALUES = [
    ("heise-dxd", PSI_UNIT, {HEISE: b"PS=+1005.10\x06\r\n"}, 1005.1 * PSI),
    ("heise-dxd", PSI_UNIT, {HEISE: b"PS=-000.250\x06\r\n"}, -0.25 * PSI),
    ("heise-dxd", {"address": 7}, {b"#07PS\r": b"017  69.300\x06\r\n"}, 69.3 * PSI),
    ("heise-dxd", {"unit": "bar"}, {HEISE: b"PS=+725.189\x06\r\n"}, 5e6),  # the unit on its label
    ("heise-dxd", {}, {HEISE: b"PS=+014.700A\r\n"}, 14.7 * PSI),
    ("heise-dxd", {}, {HEISE: b"PS=+014.700\r\n"}, 14.7 * PSI),
    ("keller-30", {}, {KELLER: b"\x00\xfa\x49\x42\xc9\x00\x00\x00\xc5\x08"}, 100.5e5),
    ("mensor-cpt", {}, mensor(b"\x00+1.4695900E+01,psi,0\r\n"), 14.6959 * PSI),
    ("druck-pace", {"terminator": "cr"}, pace(b":SENS:PRES 990.05\r", end=b"\r"), 99005),
    ("and-balance", {}, {b"Q\r\n": b"ST,+100.12345  g\r\n"}, 0.10012345),
    ("isco", PSI_UNIT, isco(b"R00DPRESSA=1005.1DA\r"), 1005.1 * PSI),
    (
        "modbus",
        EUROTHERM,
        {b"\x02\x03\x00\x01\x00\x02\x95\xf8": b"\x02\x03\x04\x00\xb2\x00\xd8\x69\x4e"},
        0x00B200D8,
    ),
    ("scpi-dmm", {}, {DMM: b"+1.09734700E+02\r\n"}, 298.15),
    ("scpi-dmm", {}, {DMM: b"+6.02558400E+01\n"}, 173.15),
    ("scpi-dmm", {"r0": 1000}, {DMM: b"+1.38505500E+03\r"}, 373.15),
    ("scpi-dmm", {}, {DMM: b"+1.19397100E+02OHM4W, +11.664SECS, +236RDNG, 000, 0000LIMITS\n\r"}, 323.15),
    ("scpi-dmm", {"query": "READ?"}, {b"READ?\n": b"+1.00000000E+02\r\n"}, 273.15),
    ("mensor-cpt", {}, mensor(b"+1.4695900E+01,psi,0\r\n"), 14.6959 * PSI),
    ("mensor-cpt", PSI_UNIT, mensor(b"+14.695900\r\n", mask=b"0"), 14.6959 * PSI),
    ("mensor-cpt", PSI_UNIT, {b"PRESS?\r\n": b"+14.695900\r\n"}, 14.6959 * PSI),
    ("mensor-cpt", {"address": "A", **PSI_UNIT}, {b"#A PRESS?\r\n": b"+14.695900\r\n"}, 14.6959 * PSI),
    ("mensor-cpt", PSI_UNIT, {b"#*?\r": b"1 +14.695900\r\n"}, 14.6959 * PSI),
    ("paroscientific", {}, paro(b"*000114.71234\r\n"), 14.71234 * PSI),
    ("paroscientific", {}, paro(b"*00011013.25\r\n", b"2"), 101325),
    ("keller-30", {}, {KELLER: b"\xfa\x49\x42\xc9\x00\x00\x00\xc5\x08"}, 100.5e5),
    ("keller-30", {}, {KELLER: KELLER + b"\xfa\x49\x42\xc9\x00\x00\x00\xc5\x08"}, 100.5e5),
    ("druck-pace", {}, pace(b":SENS:PRES 1099.9993896\n"), 109999.93896),
    ("druck-pace", {}, pace(b":SRQ 192\r\n:SENS:PRES 6.93\r\n", b"MPA"), 6.93e6),
    ("mks-pr4000", {}, mks(b"760.00  \r"), 760 * TORR),
    ("mks-pr4000", {}, mks(b"+12.5\r", b"00"), 1.25),
    ("vacuubrand-cvc3000", {}, cvc(b"0123.4 mbar\r\n", b"000000000\r\n"), 12340),
    ("vacuubrand-cvc3000", {}, cvc(b"0760 Torr\r\n", b"0000\r\n"), 760 * TORR),
    ("vacuubrand-cvc3000", {}, cvc(b"1013 hPa\r\n"), 101300),
    ("fluke-1502", {}, {b"T\r": b"t:   25.012 C\r\n"}, 298.162),
    ("fluke-1502", {}, {b"T\r": b"T\r\nt:   77.000 F 14:05:35\r"}, 298.15),
    ("fluke-1502", {"unit": "ohm"}, {b"T\r": b"t:  109.735 O\r\n"}, 109.735),
    ("lakeshore", {}, LS218 | {b"CRDG? 1\r\n": b"-05.125\r\n"}, 268.025),
    ("lakeshore", {"inputs": [3]}, LS218 | {b"CRDG? 3\r\n": b"+206.85\r\n"}, 480),
    ("lakeshore", {}, ls336(b"+298.150\r\n"), 298.15),
    ("mt-sics", {}, {b"SI\r\n": b"S S 100.00 g\r\n"}, 0.1),
    ("mt-sics", {}, {b"SI\r\n": b"S S    -12.345 mg\r\n"}, -12.345e-6),
    ("and-balance", {}, {b"Q\r\n": b"ST,+012.0078  g\r\n"}, 0.0120078),
    ("and-balance", {}, {b"C\r\n": b"\x06\r\n", b"Q\r\n": b"ST,-00183.69  g\r\n"}, -0.18369),
]

GAPS = [
    ("heise-dxd", {}, {HEISE: b"PS=+1005.10\x15\r\n"}, "reports an error"),
    ("heise-dxd", {}, {HEISE: b"PS=+1005.10N\r\n"}, "reports an error"),
    ("heise-dxd", {}, {HEISE: b"PS=+105.10\r\n"}, "garbled"),
    ("heise-dxd", {}, {HEISE: b"PS=+105.10A\r\n"}, "garbled"),
    ("vacuubrand-cvc3000", {}, cvc(b"1060 mbar\r\n", b"0100\r\n"), "overpressure"),
    ("vacuubrand-cvc3000", {}, cvc(b"1060 mbar\r\n", [None, b"0100\r\n"]), "overpressure"),
    ("vacuubrand-cvc3000", {}, cvc(b"0123 mbar\r\n", b"0010\r\n"), "sensor"),
    ("lakeshore", {}, LS218 | {b"CRDG? 1\r\n": b"+206.85\r\n", b"RDGST? 1\r\n": b"032\r\n"}, "over range"),
    ("druck-pace", {}, pace(b":SENS:PRES 1.0\n", span=b"2.00bard"), "neither gauge nor absolute"),
    ("isco", PSI_UNIT, isco(b"R00DPRESSA=1006.1DA\r"), "checksum"),
    ("isco", PSI_UNIT, isco(b"R 8E\r"), "no value"),
    ("isco", PSI_UNIT, isco(b"B 9E\r"), "busy"),
    ("isco", PSI_UNIT, isco(b"R304STOPD1\r"), "garbled reply to PRESSA: 'STOP'"),
    ("isco", {}, isco(b"R00DPRESSA=1005.1DA\r"), "unit is missing"),
    (
        "scpi-dmm",
        {"inputs": [101]},
        {b"MEAS:FRES? (@101)\n": b"+1.1E+02OHM4W, +1.6SECS, 000\n"},
        "channel 000",
    ),
    ("scpi-dmm", {"query": "READ?"}, {b"READ?\n": b"+1.1E+02\n", b"FUNC?\n": b'"VOLT"\n'}, "measures VOLT"),
    ("heise-dxd", PSI_UNIT, {HEISE: b"PS=+105.10\x06\r\n"}, "garbled"),
    ("heise-dxd", PSI_UNIT, {HEISE: b"PS=+1005"}, "incomplete"),
    ("scpi-dmm", {}, {DMM: b"+9.90000000E+37\r\n"}, "overload"),
    ("scpi-dmm", {}, {DMM: b"+9.9E37\r\n"}, "overload"),
    ("scpi-dmm", {}, {DMM: b"9.91E37\r\n"}, "overload"),
    ("scpi-dmm", {}, {DMM: b"+1.0973\r\n"}, "garbled"),
    ("scpi-dmm", {}, {DMM: b"+1.00010310E+01\r\n"}, "outside -200 to 850"),
    ("scpi-dmm", {}, {DMM: b"+1.23456789E+02VDC, +11.664SECS, +236RDNG, 000, 0000LIMITS\r"}, "VDC"),
    ("mensor-cpt", {}, mensor(b"+1.0500000E+02,psi,1\r\n", error=b"1"), "over pressure"),
    ("mensor-cpt", PSI_UNIT, mensor(b"+105.0\r\n", mask=b"0", error=b"1"), "over pressure"),
    ("mensor-cpt", PSI_UNIT, mensor(b"+1.0,bar,0\r\n"), "shows bar, not psi"),
    ("mensor-cpt", PSI_UNIT, mensor(b"+1.0\r\n"), "does not fit OUTPUT_MASK 33"),
    ("mensor-cpt", {}, {b"#*?\r": b"1 +14.695900\r\n"}, "unit is missing"),
    ("paroscientific", {}, paro(b"*000114.71234\r\n", b"0"), "user-defined"),
    ("paroscientific", {}, paro(b"*000214.71234\r\n"), "garbled"),
    ("keller-30", {}, {KELLER: b"\xfa\x49\x42\xc9\x00\x01\x00\xc5\x08"}, "CRC"),
    ("druck-pace", {}, pace(b":SENS:PRES:INL 990.0527344, 1\n"), "garbled"),
    ("mks-pr4000", {}, mks(b"#E002\r"), "overflow"),
    ("mks-pr4000", {}, mks(b"12.0\r", b"12"), "code 12"),
    ("vacuubrand-cvc3000", {}, cvc(b"0123.4 mbar\r\n", b"000001000\r\n"), "sensor"),
    ("vacuubrand-cvc3000", {}, cvc(b"23.4 mbar\r\n"), "garbled"),
    ("fluke-1502", {}, {b"T\r": b"t:  109.735 O\r\n"}, "ohm"),
    ("lakeshore", {}, ls336(b"+1500.00\r\n", b"033"), "invalid reading, overload"),
    ("lakeshore", {}, LS218 | {b"CRDG? 1\r\n": b"-273.15\r\n"}, "impossible"),
    ("mt-sics", {}, {b"SI\r\n": b"S D 100.00 g\r\n"}, "not stable"),
    ("mt-sics", {}, {b"SI\r\n": b"S I\r\n"}, "busy"),
    ("mt-sics", {}, {b"SI\r\n": b"S -\r\n"}, "underload"),
    ("mt-sics", {}, {b"SI\r\n": b"ET\r\n"}, "parity"),
    ("and-balance", {}, {b"Q\r\n": b"US,-00183.69  g\r\n"}, "not stable"),
    ("and-balance", {}, {b"Q\r\n": b"OL,+9999999E+19\r\n"}, "overload"),
    ("and-balance", {}, {b"Q\r\n": b"QT,+00000123 PC\r\n"}, "counting"),
    ("and-balance", {}, {b"Q\r\n": b"EC,E02\r\n"}, "E02"),
    ("and-balance", {}, {b"Q\r\n": b"ST,+01.0078  g\r\n"}, "garbled"),
]

# All that a driver may send besides the requests of its transcript: identities and link set-up.
BESIDES = {
    "heise-dxd": {b"#01UL", b"#07UL"},
    "scpi-dmm": {b"SYST:REM", b"*IDN?", b"FUNC?"},
    "mensor-cpt": {b"PRESS?", b"OUTPUT_MASK 33", b"OUTPUT_MASK?", b"ERR?", b"TYPE?", b"*IDN?", b"#*ID?"},
    "paroscientific": {b"*9900VR", b"*0100SN"},
    "isco": {b"", b"6R008IDENTIFY84", b"6R006UNITSA0E"},
    "modbus": set(),
    "keller-30": {b"\xfa\x45\xe3\x82"},
    "mks-pr4000": {b"?ID"},
    "vacuubrand-cvc3000": {b"IN_VER"},
    "fluke-1502": {b"SA=0", b"DU=H", b"*IDN?"},
    "mt-sics": {b"I4"},
    "and-balance": {b"C"},
} | {driver: {b"*IDN?"} for driver in ("druck-pace", "lakeshore")}


@pytest.mark.parametrize(("driver", "options", "replies", "expected"), VALUES)
def test_a_documented_reply_gives_its_value(wired, driver, options, replies, expected):
    instrument, wire = wired(driver, replies, **options)
    for _ in range(2):
        reading = instrument.poll()[0]
        assert (reading.value, reading.error) == (pytest.approx(expected, rel=1e-6), None)
    others = {request.rstrip(b"\r\n").removeprefix(b"#A ") for request in wire.sent if request not in replies}
    assert others <= BESIDES[driver]


@pytest.mark.parametrize(("driver", "options", "replies", "expected"), VALUES)
def test_a_reply_may_come_a_byte_at_a_time(wired, driver, options, replies, expected):
    trickled = {request: tuple(bytes([byte]) for byte in reply or b"") for request, reply in replies.items()}
    instrument, _ = wired(driver, trickled, **options)
    assert [instrument.poll()[0].value for _ in range(2)] == pytest.approx([expected] * 2, rel=1e-6)


@pytest.mark.parametrize(("driver", "options", "replies", "cause"), GAPS)
def test_any_other_reply_is_a_gap_with_its_cause(wired, driver, options, replies, cause):
    reading = wired(driver, replies, **options)[0].poll()[0]
    assert reading.value is None
    assert cause in reading.error


def test_one_lost_reply_does_not_hide_the_unit_of_a_pump(wired):
    units = {b"6R006UNITSA0E\r": [None, with_checksum("R00AUNITSA=PSI").encode() + b"\r"]}
    instrument, _ = wired("isco", isco(b"R00DPRESSA=1005.1DA\r") | units, unit="bar")
    assert "shows psi, not bar" in instrument.poll()[0].error


@pytest.mark.parametrize(
    ("celsius", "ohms"),
    [
        (-200, 18.5201),
        (-100, 60.2558),
        (-50, 80.3063),
        (0, 100),
        (200, 175.856),
        (400, 247.092),
        (850, 390.4811),
    ],
)
def test_the_multimeter_follows_the_table_of_iec_60751(wired, celsius, ohms):
    temperature, resistance = wired("scpi-dmm", {DMM: f"{ohms:+.8E}\r\n".encode()})[0].poll()
    assert temperature.value == pytest.approx(celsius + 273.15, abs=2e-4)
    assert (resistance.quantity, resistance.value) == ("resistance", ohms)


def test_keller_is_initialised_after_a_power_cut(wired):
    replies = {
        KELLER: [b"\xfa\xc9\x20\x79\x06", b"\xfa\x49\x42\xc9\x00\x00\x00\xc5\x08"],
        KELLER_START: with_crc(b"\xfa\x30\x05\x14\x0c\x1c\x0d\x01"),
    }
    instrument, wire = wired("keller-30", replies)
    assert instrument.poll()[0].value == 100.5e5
    assert wire.sent[-3:] == [KELLER, KELLER_START, KELLER]


@pytest.mark.parametrize("bit", range(8))
def test_keller_rejects_p1_on_the_status_bits_the_manual_names(wired, bit):
    instrument, _ = wired("keller-30", {KELLER: with_crc(b"\xfa\x49\x42\xc9\x00\x00" + bytes([1 << bit]))})
    assert (instrument.poll()[0].value is None) == bool(1 << bit & 0b10010010)


def test_one_bad_input_leaves_the_other_its_value(wired):
    replies = ls336(b"+1500.00\r\n", b"032") | {b"KRDG? B\n": b"+077.350\r\n", b"RDGST? B\n": b"000\r\n"}
    readings = wired("lakeshore", replies, inputs=["A", "B"])[0].poll()
    assert [(reading.input, reading.value) for reading in readings] == [("A", None), ("B", 77.35)]


@pytest.mark.parametrize(
    ("driver", "replies", "pause"),
    [
        ("vacuubrand-cvc3000", cvc(b"0760 Torr\r\n"), 0.1),
        ("lakeshore", LS218 | {b"CRDG? 1\r\n": b"+20.0\r\n"}, 0.05),
    ],
)
def test_commands_keep_the_documented_distance(wired, driver, replies, pause):
    instrument, wire = wired(driver, replies)
    assert all(instrument.poll()[0].value for _ in range(3))
    assert min(later - earlier for earlier, later in pairwise(wire.sent_at)) >= pause - 1e-9
