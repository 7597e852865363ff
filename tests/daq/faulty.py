"""Every polled driver on one bench, with every fault injected again and again, against a known truth."""

import random
from collections import Counter

from daq.store import events
from instruments.drivers import load_driver
from instruments.emulators import DEVICES
from tests.daq.stepped import START, SteppedBench

INTERVAL = 60.0
# A middling value, and a step that is far coarser than any instrument's resolution.
_SCALES = {"pressure": (5e4, 1e3), "temperature": (300.0, 0.5), "mass": (0.05, 1e-3)}
_CHOSEN = {"line": "pressure", "isco": "pressure", "scpi-dmm": "temperature", "modbus": "temperature"}
QUANTITIES = {
    driver: quantity
    for driver in DEVICES
    if (quantity := _CHOSEN.get(driver, load_driver(driver).quantity)) != "density"
}


def _truth(quantity):
    middle, step = _SCALES[quantity]
    # It differs from poll to poll, so a late or repeated reply shows as a wrong value.
    return lambda time: middle + step * (round((time - START) / INTERVAL) * 7 % 31)


def run_with_faults(folder, rounds, healthy_polls, together=False):
    """Gives the wrong values stored, the faults injected, those that left no gap, and the readings stored."""
    typed = {"instrument": "manual"}
    document = {
        "rig": "density",
        "instruments": {d: {"driver": d, "interval": f"{INTERVAL} s", "timeout": 0.03} for d in QUANTITIES},
        "channels": {d: {"instrument": d, "quantity": q} for d, q in QUANTITIES.items()} | {"density": typed},
    }
    truths = {driver: _truth(quantity) for driver, quantity in QUANTITIES.items()}
    choice, injected, unnoticed = random.Random(6), Counter(), []
    with SteppedBench(document, folder, **truths) as rig:
        rig.run(2 * INTERVAL)
        plan = [(d, fault) for d, emulator in rig.emulators.items() for fault in emulator.faults] * rounds
        choice.shuffle(plan)
        while plan:
            faults = dict(plan if together else plan[:1])  # at most one for each driver
            began = rig.clock.time
            for driver, fault in faults.items():
                plan.remove((driver, fault))
                rig.emulators[driver].inject(fault)
            rig.run(INTERVAL * choice.randint(1, 3), sync=False)
            for driver in faults:
                rig.emulators[driver].clear()
            rig.run(INTERVAL * healthy_polls)
            injected.update(faults.values())
            for driver, fault in faults.items():
                error = rig.service.channels[driver].error
                if error or not any(gap.end >= began for gap in events.gaps(rig.store, driver)):
                    unnoticed.append((driver, fault, error or "no gap"))
        stored = rig.store.rows("SELECT time, channel, value FROM readings")
    wrong = [
        row for row in stored if abs(row[2] - truths[row[1]](row[0])) > 0.3 * _SCALES[QUANTITIES[row[1]]][1]
    ]
    return wrong, injected, unnoticed, stored
