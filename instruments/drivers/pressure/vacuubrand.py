"""Vacuubrand CVC 3000. It is never put in remote mode, which would lock its panel."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT, Driver
from instruments.errors import NoValue

# Four digits in CVC 2000 mode, six characters in CVC 3000 mode. Leading zeros are kept.
_PRESSURE = re.compile(r" *([0-9]{4}|(?=[0-9.]{6} )[0-9]+\.[0-9]+) +([A-Za-z]+) *")
_FLAGS = re.compile(r" *([01]{9}|[01]{4}) *")
# Where overpressure and the sensor stand among the nine flags, and among the four of CVC 2000 mode.
_PLACES = {9: (4, 5), 4: (1, 2)}
_CAUSES = ("overload: the controller reports overpressure.", "the controller reports a sensor fault.")


class VacuubrandCvc3000(Driver):
    title = "Vacuubrand CVC 3000"
    evidence = "manual, open-source drivers"
    quantity = "pressure"
    options = (EXPECTED_UNIT,)
    link_defaults: ClassVar = {"baudrate": 19200, "pause": 0.1}
    identity_query = ("IN_VER", re.compile(r" *(CVC[ -~]+)"))
    hint = 'Some controllers are set to handshake = "rtscts".'

    def value(self, name: str) -> float:
        number, unit = self.link.ask("IN_PV_1", _PRESSURE).groups()
        if flags := self.ask_if_supported("IN_ERR", _FLAGS):
            for place, cause in zip(_PLACES[len(flags[1])], _CAUSES, strict=True):
                if flags[1][place] == "1":
                    raise NoValue(cause)
        return self.reported_unit(unit).to_si(float(number))
