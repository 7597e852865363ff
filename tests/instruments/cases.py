"""Every emulated instrument, and a bench for it to measure."""

from instruments.emulators import DEVICES

DENSITOMETERS = ["anton-paar-dma", "anton-paar-dma-m"]
POLLED = [(driver, {}) for driver in DEVICES if driver not in DENSITOMETERS] + [
    ("mensor-cpt", {"command_set": "legacy", "unit": "psi"}),
    ("lakeshore", {"inputs": ["2"]}),
]
TRUTH = {"pressure": 84000.0, "temperature": 313.15, "density": 850.0, "mass": 0.0523}
RESOLUTION = 2e-4  # relative; the coarsest wire format is the CVC 3000's 0.1 mbar


def case_name(value):
    return "-".join(map(str, value)) if isinstance(value, dict) else value


def tcp_port(emulator):
    return emulator.port.removesuffix("::SOCKET").rpartition(":")[2]
