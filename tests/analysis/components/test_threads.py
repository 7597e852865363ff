"""The dashboard fits in two threads, and the libraries load their tables on first use."""

import json
import subprocess
import sys

import pytest

# In a new process, since a table loads only once. Whenever the first thread opens one, a second asks too.
PROGRAM = """
import json, sys, threading
from concurrent.futures import ThreadPoolExecutor, wait
import numpy as np
from analysis.components import Component
from analysis.components.names import identify
from analysis.components.tables import _LOCK
from analysis.models.activity.unifac import DortmundUnifac
from analysis.models.liquid_volume import liquid_volume
from analysis.models.vapor_pressure import vapor_pressure_of

def named(name):
    return Component(name, identify(name))

BOILING_WATER = np.zeros(1), np.full(1, 373.15)
QUESTIONS = {
    "M": lambda: named("ethanol").molar_mass,
    "Tc": lambda: named("ethanol").require("Tc"),
    "V": lambda: liquid_volume(named("ethanol")),
    "P": lambda: vapor_pressure_of(named("ethanol"))(351.8),
    "ln_gamma": lambda: DortmundUnifac([named("ethanol"), named("water")])(*BOILING_WATER)[0][0],
}
pool, others, answers = ThreadPoolExecutor(100), [], {}

def interrupt(event, arguments):
    if event == "open" and str(arguments[0]).endswith(("tsv", "csv")):
        opened["locked" if _LOCK._is_owned() else "unlocked"].append(arguments[0])
        if threading.current_thread() is threading.main_thread():
            others.append(pool.submit(question))
            wait(others[-1:], 0.02)

opened = {"locked": [], "unlocked": []}
sys.addaudithook(interrupt)
for name, question in QUESTIONS.items():
    others.clear()
    answers[name] = [question(), *(other.result() for other in others)]
print(json.dumps({"answers": answers, **opened}))
"""


def test_a_second_thread_waits_until_a_table_is_whole():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    # Poling, Prausnitz and O'Connell (2001), appendix A. In boiling water, ethanol's γ∞ is about 6.
    for name, value in {"M": 0.046069, "Tc": 513.92, "V": 58.68e-6, "P": 101325, "ln_gamma": 1.8}.items():
        first, *others = found["answers"][name]
        assert first == pytest.approx(value, rel=0.1 if name == "ln_gamma" else 0.025)
        assert set(others) == {first}
    assert found["locked"] and not found["unlocked"]
