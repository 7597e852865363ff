"""A rig, whole."""

from typing import ClassVar

from daq.bench.sections import Section
from daq.procedures.rig import Rig


class Settings(Section):
    bore: int = 1


class MeltingTube(Rig):
    title = "Melting tube"
    point_kind = "melting"
    sections: ClassVar = {"tube": Settings}

    def when_ready(self, workbench, live, run):
        return f"Look through the {self.bench.section('tube', Settings).bore} mm bore."
