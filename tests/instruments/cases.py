"""Every emulated instrument, and a bench for it to measure."""

from pkgutil import resolve_name

from instruments.emulators import DEVICES

DENSITOMETERS = ["anton-paar-dma", "anton-paar-dma-m"]
EVERY = [
    (driver, {"mode": mode} if mode else {})
    for driver, name in DEVICES.items()
    for mode in ("", *resolve_name(f"instruments.emulators.{name}").modes)
]
SLOW = [case for case in EVERY if case[1].get("mode") in ("integrating", "slow")]  # these take real time
QUICK = [case for case in EVERY if case not in SLOW]
POLLED = [case for case in QUICK if case[0] not in DENSITOMETERS]
# The modes that change which questions are asked, and not just the look of the answers.
DIALOGUES = [
    case for case in POLLED if case[1].get("mode") in (None, "legacy", "218", "tcp", "watlow", "scanner")
]
TRUTH = {"pressure": 84000.0, "temperature": 313.15, "density": 850.0, "mass": 0.0523}
TRUTH |= {"volume": 41.5e-6, "voltage": 2.5, "current": 0.012}
RESOLUTION = 7e-4  # relative; the coarsest wire format is the 1 mbar of a CVC 3000 as it leaves the factory


def case_name(value):
    return value.get("mode", "") if isinstance(value, dict) else value


def tcp_port(emulator):
    return emulator.port.removesuffix("::SOCKET").rpartition(":")[2]
