"""Mettler Toledo balances that speak MT-SICS."""

import re

from instruments.drivers.base import EXPECTED_UNIT, NUMBER, Driver, measured
from instruments.errors import NoValue

_REPLY = re.compile(rf" *(?:S +S +({NUMBER}) +([!-~]+)|S +(D) .*|S +([-+I])|(E[SLT])) *")
_SERIAL_NUMBER = re.compile(r" *I4 +(?:A +)?([ -~]{2,})")
_CAUSES = {
    "D": "not stable yet.",
    "I": "the balance is busy.",
    "+": "overload: too much on the pan.",
    "-": "underload: is the pan in place?",
    "ES": "the balance did not understand SI. Set its interface to MT-SICS.",
    "ET": "the balance saw a transmission error. Check parity.",
}


class MtSics(Driver):
    title = "Mettler Toledo balance (MT-SICS)"
    evidence = "manual; link settings vary by model"
    quantity = "mass"
    options = (EXPECTED_UNIT,)
    identity_query = ("I4", _SERIAL_NUMBER)
    hint = "Set the balance's interface to host or MT-SICS, not printer."

    def value(self, name: str) -> float:
        # `S` would wait for stability, for longer than any timeout.
        number, unit, *codes = self.link.ask("SI", _REPLY).groups()
        if code := next(filter(None, codes), None):
            raise NoValue(_CAUSES.get(code, f"the balance answered {code}."))
        return self.reported_unit(unit).to_si(measured(number))
