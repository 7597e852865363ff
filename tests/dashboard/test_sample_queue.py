import sys

from streamlit.testing.v1 import AppTest

from daq.procedures.runs import start_run
from daq.rigs.still.procedure import draw_samples
from daq.store.records import Sample
from tests.daq.stepped import STILL, SteppedBench, all_manual


def queue():
    from daq.procedures.measuring import pending
    from dashboard.session import workbench
    from dashboard.widgets.samples import sample_queue

    sample_queue(workbench(), pending(workbench()))


def test_before_the_calibration_the_condensates_density_does_not_replace_the_liquids(tmp_path, monkeypatch):
    with SteppedBench(all_manual(STILL), tmp_path) as rig:
        monkeypatch.setattr(sys, "argv", ["app.py", str(rig.store.path), "bench"])
        start_run(rig.workbench, ["1-propanol", "propyl acetate"])
        draw_samples(rig.workbench, 101325.0, 367.95)
        app = AppTest.from_function(queue, default_timeout=60).run()
        for density in ("842.3 kg/m3", "840.1 kg/m3"):
            app.text_input[0].set_value(density)
            app.button[0].click().run()
        read = {sample.role: [one.value for one in sample.readings] for sample in Sample.where(rig.store)}
    assert read == {"liquid": [842.3], "condensate": [840.1]}
