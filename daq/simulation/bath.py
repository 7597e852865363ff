"""A bath behind its emulator: it heats and cools at a limited rate, and drifts to the room when stopped."""

from daq.simulation.apparatus import lagged

ROOM = 295.0  # K


class SimulatedBath:
    def __init__(self, heating: float, cooling: float, lag: float) -> None:
        """The rates are in K/s, and the lag in s."""
        self._heating, self._cooling, self._lag = heating, cooling, lag
        self.temperature = ROOM

    def advance(self, elapsed: float, set_point: float, running: bool) -> None:
        wanted = lagged(
            self.temperature, *((set_point, elapsed, self._lag) if running else (ROOM, elapsed, 3e3))
        )
        self.temperature += max(
            -self._cooling * elapsed, min(wanted - self.temperature, self._heating * elapsed)
        )
