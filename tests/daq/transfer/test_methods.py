from analysis.points import Points
from daq import load_points
from daq.procedures import calibrations, points
from daq.rigs.view_cell import procedure as view_cell
from daq.transfer.methods import methods_of
from tests.daq.stepped import VIEW_CELL, with_channels


def test_the_methods_state_what_the_points_record_and_nothing_else(bench):
    gauge = {"gauge": True, "ambient": "100 kPa", "sensor": "H-17"}
    cell = bench(with_channels(VIEW_CELL, pressure=gauge) | {"equilibrium": {"hold": "1 min"}})

    def measure(grams):
        view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, grams / 1e3), (0, 0.0073)])
        for pressure in (4.00e6, 4.01e6):
            cell.run_until_ready()
            cell.run(30)
            view_cell.mark_bubble(cell.workbench, pressure)

    def calibrate():
        draft = calibrations.draft_pressure("pressure", [1e6, 4e6, 9e6], [1.01e6, 4e6, 9.02e6], 1, 2e3)
        calibrations.save(cell.workbench, draft)

    def methods():
        (paragraph,) = methods_of(cell.store, [load_points(cell.store.path)])
        return paragraph

    measure(2.0)
    calibrate()
    text = methods()
    for words in (
        "1 point was measured on the view cell",
        "The pressure was read by the operator. Its standard uncertainty was taken as 0.050 MPa.",
        "adding 0.1 MPa",
        "The temperature was logged from an instrument of type scpi-dmm",
        "the temperature was steady within 0.050 K over at least 1 min, and that this then held for 1 min.",
        "the mean of 2 observations, which differed by 0.010 MPa at most",
    ):
        assert words in text
    assert "calibrated" not in text  # it came after the point

    cell.restart()
    measure(4.0)
    assert "2 points were measured" in methods()
    assert "for 1 of the 2 points" in methods()
    points.exclude(cell.workbench, 1, "leak")
    text = methods()
    assert "3 reference values of 1.01 to 9.02 MPa, whose standard uncertainty was 0.0020 MPa." in text
    assert "0.050 MPa" not in text
    assert methods_of(cell.store, [Points({"T": [300.0]})]) == []
