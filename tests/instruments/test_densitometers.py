import pytest

from instruments.emulators import emulate
from instruments.errors import InstrumentError
from instruments.instrument import Instrument
from tests.instruments.cases import DENSITOMETERS, TRUTH

HEAD = b"data head: date,time,sample number,ready,actual cell temperature,density,SG,condition"
AIR = b"data:Mo 21.Feb.2005,13:39:12,0001,1,20.001,0.00117,0.00117,valid"
EARLIER = b"data:Mo 21.Feb.2005,13:30:00,0000,1,20.001,0.99820,1.00000,valid"
NONE = b"no new data available"
CLASSIC = {
    b"getid": [b"serial number:123456\r\nDMA4500 v.5.012.c"],
    b"getdatahead": [HEAD],
    b"getdataunit": [b"data unit:,,,,\xb0C,g/cm3,,"],
    b"getdata": [EARLIER, EARLIER, NONE, AIR, NONE],
    b"start": [b"measurement started"],
    b"finished": [b"measurement not finished", b"measurement finished"],
}
M_SERIES = CLASSIC | {
    b"getid": [b"serial number: 80000000\rDMA 4500M V1.70.6534.40\rprotocol version: 2.00"],
    b"getdatahead": [b"Density;Specific Gravity;Density Temperature;Density Condition"],
    b"getdataunit": [b"g/cm\xfc;-;\xf8C;-"],
    b"getdata": [NONE, b"0.000892;0.000894;20.001;valid", NONE],
    b"finished": [b"Measurement not finished", b"Measurement finished"],
}
THREE_COLUMNS = M_SERIES | {
    b"getdatahead": [b"data head: Density;Temperature;Condition"],
    b"getdataunit": [b"data unit: g/cm?;?C;-"],
    b"getdata": [NONE, b"data: 0.000892;20.001;valid", NONE],
}
SEMICOLONS = {command: [line.replace(b",", b";") for line in lines] for command, lines in CLASSIC.items()}
UTF8 = CLASSIC | {b"getdataunit": ["data unit:,,,,°C,g/cm³,,".encode()]}


@pytest.fixture
def measure(wired):
    def run(driver, script, ending=b"\r", temperature=293.15, piece=999, **options):
        def pieces(line):
            return line and tuple(
                (line + ending)[at : at + piece] for at in range(0, len(line + ending), piece)
            )

        replies = {command + b"\r": [pieces(line) for line in lines] for command, lines in script.items()}
        instrument, wire = wired(driver, replies, **options)
        instrument.begin_density(temperature)
        result = next(filter(None, (instrument.collect_density() for _ in range(6))))
        assert set(wire.sent) <= set(replies)  # nothing that erases, or sets a temperature
        return result

    return run


@pytest.mark.parametrize("piece", [7, 999])
@pytest.mark.parametrize(
    ("driver", "script", "ending", "density"),
    [
        ("anton-paar-dma", CLASSIC, b"\r\n", 1.17),
        ("anton-paar-dma", SEMICOLONS, b"\n", 1.17),
        ("anton-paar-dma", UTF8, b"\r\x13\x11", 1.17),
        ("anton-paar-dma", CLASSIC | {b"getid": [None]}, b"\r\n", 1.17),
        ("anton-paar-dma", CLASSIC | {b"getdatahead": [None, HEAD]}, b"\r\n", 1.17),
        ("anton-paar-dma-m", M_SERIES, b"\r", 0.892),
        ("anton-paar-dma-m", THREE_COLUMNS, b"\r", 0.892),
    ],
)
def test_the_documented_exchange_gives_this_samples_result(measure, driver, script, ending, density, piece):
    result = measure(driver, script, ending, piece=piece)
    assert (result.density, result.temperature, result.period) == pytest.approx((density, 293.151, None))


def test_columns_are_found_by_name_in_any_order(measure):
    script = M_SERIES | {
        b"getdatahead": [b"Condition;Period;Set Temperature;Temperature;d (ext)"],
        b"getdataunit": [b"-;\xe6s;\xf8F;\xf8F;kg/m\xfc"],
        b"getdata": [NONE, b"valid;3400.125;77.0;68.0;773.08", NONE],
    }
    result = measure("anton-paar-dma-m", script, density_column="d (ext)")
    assert (result.density, result.temperature, result.period) == pytest.approx((773.08, 293.15, 3400.125e-6))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({b"getdata": [NONE, AIR.replace(b"valid", b"pre-determined"), NONE]}, "'pre-determined', not valid"),
        ({b"getdata": [NONE, AIR.replace(b"valid", b"invalid"), NONE]}, "not valid"),
        ({b"getdata": [NONE, AIR.replace(b"20.001", b"25.000"), NONE]}, "25.000 °C, not 20.000 °C"),
        ({b"getdata": [NONE, AIR.replace(b"0001,", b""), NONE]}, "does not fit its head"),
        ({b"getdata": [NONE, EARLIER, AIR, NONE]}, "two new results"),
        ({b"getdata": [NONE]}, "no result"),
        ({b"getdata": [AIR]}, "old results"),
        ({b"getdatahead": [HEAD.replace(b"condition", b"user")]}, "no condition column"),
        ({b"getdataunit": [b"data unit:,,,,\xb0C,lb/gal,,"]}, "unknown unit"),
        ({b"start": [b"measurement already started"]}, "busy"),
        ({b"start": [b"sample storage full"]}, "sample storage full"),
        ({b"finished": [b"measurement not started"]}, "stopped"),
        ({b"finished": [None]}, "no reply"),
        (THREE_COLUMNS | {b"getdata": [NONE, b"data: ---;---;canceled", NONE]}, "canceled"),
    ],
)
def test_a_doubtful_result_is_refused(measure, change, cause):
    with pytest.raises(InstrumentError, match=cause):
        measure("anton-paar-dma", CLASSIC | change)


@pytest.fixture(params=DENSITOMETERS)
def bench(request):
    now = [0.0]
    with emulate(request.param, TRUTH.get, lambda: now[0], timeout=10) as emulator:
        instrument = Instrument(request.param, emulator.port, emulator.options)
        yield instrument, emulator, now
        instrument.close()


def test_the_emulator_takes_simulated_time_and_its_backlog_is_passed_over(bench):
    instrument, _, now = bench
    instrument.begin_density(313.15)
    now[0] = 29
    assert instrument.collect_density() is None
    now[0] = 31
    assert instrument.collect_density().density == pytest.approx(850)
    with pytest.raises(InstrumentError, match="no measurement"):
        instrument.collect_density()


@pytest.mark.parametrize("fault", ["invalid-result", "wrong-temperature", "other-instrument", "unplug"])
def test_a_fault_spoils_one_measurement_and_not_the_next(bench, fault):
    instrument, emulator, now = bench
    instrument.begin_density(313.15)
    emulator.inject(fault)
    now[0] += 60
    with pytest.raises(InstrumentError):
        for _ in range(3):
            assert instrument.collect_density() is None
    emulator.clear()
    instrument.close()
    instrument.begin_density(313.15)
    now[0] += 60
    assert instrument.collect_density().density == pytest.approx(850)


@pytest.mark.parametrize("fault", ["silence", "half-line", "garbage", "late-reply", "closed-socket"])
def test_a_measurement_outlasts_a_brief_fault_of_the_link(bench, fault):
    instrument, emulator, now = bench
    instrument.begin_density(313.15)
    emulator.inject(fault)
    instrument.link.timeout = 0.02
    assert instrument.collect_density() is None
    instrument.link.timeout = 10
    emulator.clear()
    now[0] += 60
    assert instrument.collect_density().density == pytest.approx(850)
