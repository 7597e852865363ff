"""Composition standards that were measured elsewhere, and are pasted from a spreadsheet."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.errors import InputError
from analysis.files.standards import read_standards
from analysis.notices import Notice
from daq.procedures import calibrations, samples
from daq.procedures.runs import constants_of, required_run
from daq.procedures.workbench import Workbench


def add_pasted(workbench: Workbench, text: str, unit: str, temperature: float) -> Notice:
    """All of them or none, and none twice. `unit` is that of the readings, unless their header gives one."""
    run, quantity = required_run(workbench), samples.measured_quantity(workbench)
    if not text.strip():
        raise InputError("standards.nothing-pasted")
    with TemporaryDirectory(prefix="tieline-") as folder:
        path = Path(folder, "The pasted table")
        path.write_text(text, encoding="utf-8")
        rows = read_standards(path, run.components, quantity, unit, constants_of(workbench.store))
    with workbench.store.transaction():
        known = {
            (s.composition.value, s.reading.value, s.temperature)
            for s in calibrations.standards(workbench, run)
            if s.composition and s.reading
        }
        new = [row for row in rows if (row.x1, row.reading, temperature) not in known]
        for row in new:
            try:
                u_x1 = None if np.isnan(row.u_x1) else row.u_x1
                sample = samples.add_known(workbench, "standard", row.x1, u_x1, temperature)
                samples.type_reading(workbench, sample.id, row.reading, temperature)
            except InputError as error:
                raise InputError("general.at", place=f"Row {row.number}", cause=error) from None
    code = "standards.added" if len(new) == len(rows) else "standards.added-some"
    return Notice(code, count=len(new), known=len(rows) - len(new))
