"""A series on a bench that has only dials."""

import tomllib

from daq.bench.files import template
from daq.procedures import series
from daq.procedures.guidance import next_step
from daq.procedures.runs import start_run
from daq.store.live import read_live
from tests.daq.stepped import SteppedBench


def test_open_pages_learn_of_each_step_and_say_what_to_dial(tmp_path):
    with SteppedBench(tomllib.loads(template("static", manual=True)), tmp_path) as rig:
        start_run(rig.workbench, ["nonane"])
        rig.run(2)
        series.start(rig.workbench, series.steps_of([320.0, 335.0], []), False)
        drawn = rig.store.revision
        rig.run(5)
        assert rig.store.revision > drawn
        said = next_step(rig.workbench, read_live(rig.store))
    assert said == "Set 320 K by hand. Type a reading of the pressure."
