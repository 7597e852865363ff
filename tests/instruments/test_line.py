import pytest

from instruments.emulators import emulate
from instruments.instrument import Instrument

BAR = {"quantity": "pressure", "unit": "bar"}
L_DENS = {
    "pattern": r"T= *(?P<temperature>\S+) .*D= *(?P<density>\S+) ",
    "units": {"temperature": "°C", "density": "kg/m3"},
}


def asked(wired, reply, **options):
    return wired("line", {b"R\r\n": reply}, query="R", **options)[0].poll()


@pytest.mark.parametrize(
    ("options", "reply", "expected"),
    [
        (BAR, b" 1.5 \r\n", 1.5e5),
        (BAR | {"decimal": ","}, b"-1,5\n", -1.5e5),
        (BAR | {"pattern": r"P=(\S+)"}, b"R\r\nready\r\nT=20.0 P=1.5e1\r\n", 15e5),
        (BAR | {"pattern": r"^\*0001([\d.]+)"}, b"*00011.5\r", 1.5e5),
        (
            {"quantity": "temperature", "pattern": r"(?P<value>\S+) (?P<unit>\S+)", "encoding": "cp850"},
            b"25 \xf8C\r",
            298.15,
        ),
        ({"quantity": "mass", "unit": "g", "pattern": r" *(\S+) g"}, b"-  29.182 g\r\n", -0.029182),
        (BAR | {"pattern": r"([\d.]+)"}, b"-1.5\r\n", -1.5e5),
        (BAR | {"pattern": r"^CH1 - (\S+)"}, b"CH1 - 1.5\r\n", 1.5e5),
        (BAR | {"pattern": r"^.{5}([\d.]+)"}, b"*00011.5\r", 1.5e5),
        (BAR | {"reply_end": ";"}, b"1.5;", 1.5e5),
        (BAR | {"reply_end": "0x03", "pattern": r"\x02(\S+)"}, b"\x021.5\x03", 1.5e5),
        (BAR | {"reply_end": "0x00"}, b"1.5\x00", 1.5e5),
        (BAR | {"reply_end": "]"}, b"1.5]", 1.5e5),
        ({"quantity": "current", "unit": "mA"}, b"12.5\r\n", 0.0125),
        ({"quantity": "refractive_index"}, b"1.38420\r\n", 1.3842),
        ({"quantity": "density", "unit": "g/cm3"}, b"0.84450\r\n", 844.5),
        ({"quantity": "resistance", "unit": "kohm"}, b"1.1\r\n", 1100),
        ({"quantity": "volume", "unit": "mL"}, b"12.5\r\n", 12.5e-6),
        ({"quantity": "mass", "unit": "g"}, b"12.5\r\n", 0.0125),
        ({"quantity": "period", "unit": "us"}, b"3400\r\n", 0.0034),
    ],
)
def test_a_described_reply_gives_its_value(wired, options, reply, expected):
    assert asked(wired, reply, **options)[0].value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "reply", "cause"),
    [
        ({}, b"ERR 5\r\n", "does not fit"),
        ({}, b"1,5\r\n", "does not fit"),
        ({}, b"1.", "incomplete"),
        ({}, b"+9.9E37\r\n", "overload"),
        ({"invalid": [-999]}, b"-999.0\r\n", "code -999"),
        ({"pattern": r"P=(\S+)"}, b"P=nan\r\n", "not a number"),
        ({"pattern": r"([\d.]+)"}, b"P -1.5\r\n", "part of a number"),
        ({"pattern": r" *(\S+) bar"}, b"N  -  29.182 bar\r\n", "part of a number"),
        ({"pattern": r"^N.* (\S+) bar"}, b"N  -  29.182 bar\r\n", "part of a number"),
        ({"pattern": r"^P.*(\d+\.\d+)"}, b"P=29.182\r\n", "part of a number"),
        ({"pattern": r"([\d.]+)"}, b"29.182- bar\r\n", "part of a number"),
        ({"pattern": r"P=([\d.]+)"}, b"P=9.9E37\r\n", "part of a number"),
        ({"pattern": r"P=([\d.]+)"}, b"P=1,5\r\n", "part of a number"),
        ({"pattern": r"P=(\d+)"}, b"P=1.5\r\n", "part of a number"),
        ({"pattern": r"P=([\d.]+)"}, b"P=1P=12.5\r\n", "more than once"),
        ({"pattern": r"(\S+) (?P<unit>\w+)"}, b"14.7 psi\r\n", "unit changed"),
    ],
)
def test_anything_else_is_a_gap(wired, options, reply, cause):
    (reading,) = asked(wired, reply, **BAR, **options)
    assert reading.value is None
    assert cause in reading.error


def test_the_tail_of_an_unasked_line_is_not_the_reply(wired):
    instrument, wire = wired("line", {b"R\r\n": b"2.0\r\n"}, query="R", **BAR)
    wire.print(b"123.")
    wire.print(b"45\r\n", after=0.005)
    assert instrument.poll()[0].value == 2e5


@pytest.fixture
def listening(wired):
    def make(**options):
        instrument, wire = wired("line", {}, **options)
        assert instrument.poll() == []
        return instrument, wire

    return make


def test_an_l_dens_is_read_without_a_byte_being_sent(listening):
    instrument, wire = listening(**L_DENS)
    wire.print("T= 24.74 <°C> D= 0.8 <kg/m³>\r\n".encode())
    values = {reading.quantity: reading.value for reading in instrument.poll()}
    assert values == pytest.approx({"temperature": 297.89, "density": 0.8})
    assert wire.sent == []


def test_the_newest_line_is_given_once_and_silence_becomes_a_gap_when_overdue(listening):
    instrument, wire = listening(**BAR)
    wire.print(b"1.0\r\n2.0\r\nheader\r\n")
    assert instrument.poll()[0].value == 2e5
    wire.sleep(9)
    assert instrument.poll() == []
    for _ in range(3):
        wire.sleep(2)
        assert "no reading for over 10 s" in instrument.poll()[0].error
    wire.print(b"3.0\r\n")
    assert instrument.poll()[0].value == 3e5


@pytest.mark.parametrize("clock", ["now", "slept_through"])
def test_a_line_that_lay_unread_is_not_fresh(listening, clock):
    instrument, wire = listening(**BAR, max_silence=1e6)
    wire.print(b"1.0\r\n12")
    setattr(wire, clock, getattr(wire, clock) + 3600)
    wire.print(b"3.0\r\n", after=0.1)
    assert instrument.poll() == []
    wire.print(b"4.0\r\n")
    assert instrument.poll()[0].value == 4e5


def test_a_line_joined_halfway_is_dropped(wired):
    instrument, wire = wired("line", {}, **BAR)
    wire.print(b"45\r\n", after=0.01)
    assert instrument.poll() == []
    wire.print(b"123.45\r\n")
    assert instrument.poll()[0].value == pytest.approx(123.45e5)


def test_a_stalled_half_line_does_not_join_the_next(listening):
    instrument, wire = listening(**BAR)
    wire.print(b"1")
    assert instrument.poll() == []
    wire.print(b"12.5\r\n")
    assert instrument.poll() == []
    wire.print(b"12.5\r\n")
    assert instrument.poll()[0].value == 12.5e5


def test_the_emulator_serves_any_quantity(first_value):
    with emulate("line", lambda quantity: 1.3842, quantity="refractive_index") as emulator:
        instrument = Instrument("line", emulator.port, emulator.options)
        assert first_value(instrument) == 1.3842
        instrument.close()
