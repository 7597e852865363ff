"""Refitting an old spreadsheet, with no instruments at all."""

import csv

import xlsxwriter

from daq.store.database import Store
from tests.dashboard.browser.driving import served


def test_upload_fit_import_and_table(tmp_path, visit, examples):
    with (examples / "co2_dmf_bubble.csv").open(encoding="utf-8") as file:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    with xlsxwriter.Workbook(tmp_path / "실험 2011.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write(0, 0, "Bubble points, from the old notebook")
        sheet.write_row(2, 0, ["t / °C", "x1", "P (bar)"])
        for number, (T, x1, P) in enumerate(rows, 3):
            sheet.write_row(number, 0, [T - 273.15, x1, 10 * P])

    with served(tmp_path, "dashboard") as (_, port):
        me = visit(port)
        me.button("Fit a file").click()
        me.sees("Upload a table of measurements")
        me.page.locator("input[type=file]").first.set_input_files(tmp_path / "실험 2011.xlsx")
        me.field("Components").fill("CO2 + N,N-dimethylformamide")
        me.field("Components").press("Enter")
        me.sees("Read CO2 + N,N-dimethylformamide (bubble, 96 points)")
        me.page.locator("input[type=file]").last.set_input_files(examples / "co2_dmf_constants.toml")
        me.sees("0.0242 ± 0.0045")  # Jung & Lee's k12 at 313.15 K
        me.sees("the data are suspect")
        me.button("Import").click()
        me.sees("Imported 96 points")

        me.open("Fits")
        me.sees("Constants used")
        table = me.download("Journal table (LaTeX)")
        assert table.suggested_filename.endswith(".tex")
        assert "0.1509" in table.path().read_text(encoding="utf-8")
    with Store(tmp_path / "tieline.db") as store:
        assert store.scalar("SELECT count(*) FROM points") == 96
