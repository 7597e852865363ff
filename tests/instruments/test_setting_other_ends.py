"""Setting, against ends that others wrote: simulators, and the frames that manuals print."""

import time

import pytest

from instruments.control import Controller, Limits, NotConfirmed
from instruments.instrument import Instrument
from tests.instruments.lewis import OPTIONS, lewis_julabo

WIDE = Limits(253.15, 473.15)


def test_lewis_s_julabo_is_set_started_and_stopped_and_what_it_ignores_is_noticed():
    with lewis_julabo(speed=600) as port:
        bath = Instrument("julabo", port, OPTIONS)
        control = Controller(bath, WIDE)
        assert bath.poll()[0].value == pytest.approx(297.15)
        state = control.set(313.65)
        assert (state.set_point, state.running, state.fault) == (pytest.approx(313.65), False, None)
        assert control.start().running
        deadline = time.monotonic() + 30
        while bath.poll()[0].value != pytest.approx(313.65):
            assert time.monotonic() < deadline
        for ignored in (423.15, 268.15):
            with pytest.raises(NotConfirmed, match=r"reads back as 40\.5 °C"):
                control.set(ignored)
        assert control.stop().running is False
        bath.close()
