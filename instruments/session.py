"""Keeps a driver in step with its instrument, and makes sure that it is still the same instrument."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from instruments.drivers.base import Densitometer, Driver
from instruments.errors import Garbled, InstrumentError, NoReply, NoValue, WrongInstrument

Result = TypeVar("Result")

# Real seconds, as nobody swaps a cable faster. A simulation that polls flat out is spared the query.
_RECHECK_AFTER = 0.5
_REOPEN_EVERY = 5  # faults in a row on a serial port, in case the adapter has died without a sign
_LONGEST_QUIET = 6  # timeouts
_SETTLING = 0.25  # seconds of quiet after garbage on a shared line, or the true reply would upset the next


class Session:
    """Instruments answer in order. So once the identity has come back, no older reply is still on its way."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._link = driver, driver.link
        self.faults = 0  # in a row
        self.line = [self]  # all that use its port
        self._ready = False
        self._owed_since: float | None = None
        self._identified = 0.0
        self._ask_again = True  # an instrument that was still starting up misses the first identity query

    def run(self, action: Callable[[], Result], *, once: bool = False) -> Result:
        with self._link.connection.turn():
            at_risk = not (once or self.faults) and any(session.faults for session in self.line)
            if at_risk and not isinstance(self._driver, Densitometer):
                with suppress(Garbled):  # most likely by a neighbour's late reply, so it gets a second try
                    return self._run(action)
            return self._run(action)

    def _run(self, action: Callable[[], Result]) -> Result:
        try:
            if not self._ready or (self._driver.needs_port and self._link.port is None):
                self._start()
            elif self._identity_is_due():
                self._ask_again = False
                self._check_identity()
            result = self._confirmed(action) if self._may_be_misled() else action()
        except NoValue:
            self._in_step()
            raise
        except InstrumentError as error:
            self._note(error)
            raise
        except Exception as error:  # a fault in a driver, perhaps another package's, must not end the logging
            failure = Garbled(f"the driver failed: {error!r}")
            self._note(failure)
            raise failure from error
        self._in_step()
        return result

    def close(self) -> None:
        self._ready = False
        with self._link.connection.turn():
            if self._link.port is not None:
                with suppress(Exception):  # it may be gone, or another package's driver may fail
                    self._driver.leave()
            self._link.close()

    def _may_be_misled(self) -> bool:
        """Whether a reply may still come on a shared line that would pass for this instrument's."""
        signed, address = self._driver.signs_replies, self._driver.settings.get("address")
        return len(self.line) > 1 and any(
            session.faults and (not signed or session._driver.settings.get("address") == address)
            for session in self.line
        )

    def _confirmed(self, action: Callable[[], Result]) -> Result:
        """If the reply taken was another's, the true one is left over. So nothing may be left over."""
        self._link.discard()
        self._link.strays = 0
        try:
            result = action()
        except NoValue:
            self._expect_no_more()
            raise
        self._expect_no_more()
        return result

    def _expect_no_more(self) -> None:
        identities = [session._driver.identity for session in self.line]
        # On GPIB a late reply stays in its instrument, so at most one can be under way.
        on_gpib = self._driver.settings["gpib_address"] is not None
        if self._driver.identity and (on_gpib or identities.count(self._driver.identity) == 1):
            self._check_identity()
        else:
            self._link.await_quiet(self._link.timeout)
        if self._link.strays:
            raise Garbled("garbled: a late reply came on the shared line, so this one may be another's")

    def _await_quiet(self, seconds: float) -> None:
        if len(self.line) == 1:
            self._link.await_quiet(seconds)
        else:  # the others go on logging, and the next reading is confirmed
            self._link.connection.stand_aside(seconds)
            self._link.open()

    def _identity_is_due(self) -> bool:
        if self._driver.identity is None:
            return self._ask_again
        return time.monotonic() - self._identified > _RECHECK_AFTER

    def _in_step(self) -> None:
        self.faults, self._owed_since = 0, None

    def _note(self, error: InstrumentError) -> None:
        self._ready = False
        self.faults += 1
        if isinstance(error, NoReply) and self._owed_since is None:
            self._owed_since = time.monotonic() - self._link.timeout
        if len(self.line) > 1 and self._link.port and isinstance(error, Garbled):
            with suppress(InstrumentError):
                self._link.await_quiet(min(self._link.timeout, _SETTLING))
        if self._link.port and (self._link.port.networked or self.faults % _REOPEN_EVERY == 0):
            self._link.close()
            if all(session.faults for session in self.line):
                self._link.connection.close()

    def _start(self) -> None:
        if self._driver.needs_port:
            self._link.open()
        self._driver.forget_unanswered()
        self._driver.prepare()
        if not self._check_identity():
            self._outwait_old_replies()
        elif self._owed_since is not None and self.faults > 1:
            # Identities were asked for in vain too, so the one that came may be an old one.
            self._await_quiet(2 * self._link.timeout)
            self._check_identity()
        self._ready = True

    def _check_identity(self) -> bool:
        """Whether the instrument gave one. One that never has is read without."""
        known = self._driver.identity
        try:
            found = self._driver.identify()
        except NoReply:
            if known:
                raise
            return False
        if found is None:
            return False
        # Asking twice keeps line noise from passing for an identity.
        if found != known and found != self._driver.identify():
            raise Garbled(f"garbled identity: {found!r}")
        if known and found != known:
            raise WrongInstrument(
                f"a different instrument is on the port: '{found}', not '{known}'. "
                "Put the first one back, or restart Tieline to accept this one."
            )
        self._driver.identity, self._identified = found, time.monotonic()
        return True

    def _outwait_old_replies(self) -> None:
        """Without an identity: ask once, throw the answer away, and wait until nothing more comes."""
        if self._driver.listens:
            return
        timeout = self._link.timeout
        # A densitometer's result can be fetched only once, so it is not asked for in vain.
        if self._owed_since is not None and not isinstance(self._driver, Densitometer):
            with suppress(NoValue, Garbled):
                self._driver.read()
            # What came may be the late reply, and the next may be just as late.
            lateness = time.monotonic() - self._owed_since
            self._await_quiet(min(lateness + timeout / 2, _LONGEST_QUIET * timeout))
        elif self.faults:
            self._await_quiet(timeout)
