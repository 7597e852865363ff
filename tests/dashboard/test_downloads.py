import io
import zipfile

import pytest
from PIL import Image
from streamlit.testing.v1 import AppTest


def page():
    from analysis.kinds.fitting import unfitted
    from analysis.points import Points
    from analysis.units import DisplayUnits
    from dashboard.widgets.downloads import show_downloads

    points = Points({"T": [350.0, 360.0], "P": [41.7e3, 62.2e3]}, components=("water",))
    result = unfitted("vapor-pressure", points)
    show_downloads(result, points, DisplayUnits(), "lab", "page", methods=lambda: ["As recorded."])


def test_a_figure_for_print_and_everything_for_a_paper():
    def saved():
        assert not app.exception and not app.error
        return io.BytesIO(app.session_state["remembered-page-file"][1][1])

    app = AppTest.from_function(page, default_timeout=120).run()
    app.selectbox("page-download").select("Figure for print (PNG)").run()
    assert Image.open(saved()).width == pytest.approx(85 / 25.4 * 600, abs=1)
    app.number_input[0].set_value(400.0).run()
    assert "from a lower number" in app.error[0].value
    app.number_input[0].set_value(300.0)
    app.selectbox("page-download").select("Everything for a paper (ZIP)").run()
    assert b"As recorded." in zipfile.ZipFile(saved()).read("tables.tex")
