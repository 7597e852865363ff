"""VISA resources."""

import socket
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pyvisa
from pyvisa import constants, rname

from instruments.errors import SettingsError
from instruments.links.transport import Transport, is_pseudo_terminal, peek

_PARITY = {"N": constants.Parity.none, "E": constants.Parity.even, "O": constants.Parity.odd}
_HANDSHAKE = {
    "none": constants.ControlFlow.none,
    "xonxoff": constants.ControlFlow.xon_xoff,
    "rtscts": constants.ControlFlow.rts_cts,
    "dsrdtr": constants.ControlFlow.dtr_dsr,
}
_LINES = {"dtr": constants.VI_ATTR_ASRL_DTR_STATE, "rts": constants.VI_ATTR_ASRL_RTS_STATE}
# PyVISA keeps one manager per library, and makes it without a lock.
_making_manager = threading.Lock()


def parse_resource(address: str) -> Any:
    try:
        return rname.parse_resource_name(address)
    except ValueError:
        raise SettingsError(
            f"port '{address}' is not a VISA resource. "
            "Write it like GPIB0::22::INSTR or TCPIP0::HOST::5025::SOCKET."
        ) from None


def resource_manager(library: str) -> pyvisa.ResourceManager:
    with _making_manager:
        return pyvisa.ResourceManager(library)


class _Resource:
    networked = True
    whole_messages = False

    def __init__(self, resource: Any) -> None:
        self._resource = resource

    def write(self, data: bytes) -> None:
        self._resource.write_raw(data)

    def receive(self, wait: float) -> bytes:
        usual, self._resource.timeout = self._resource.timeout, wait * 1000
        try:
            return self._read()
        except pyvisa.VisaIOError as error:
            if error.error_code != constants.StatusCode.error_timeout:
                raise
            return b""
        finally:
            self._resource.timeout = usual

    def _read(self) -> bytes:
        # A longer read would lose what it had when it timed out.
        return bytes(self._resource.read_bytes(1))

    def close(self) -> None:
        self._resource.close()


class _Messages(_Resource):
    whole_messages = True

    def receive(self, wait: float) -> bytes:
        # Reading when nothing was asked puts an error on the instrument's display.
        return super().receive(wait) if wait > 0 else b""

    def _read(self) -> bytes:
        message = bytes(self._resource.read_raw())
        return message if message.endswith((b"\n", b"\r")) else message + b"\n"

    def close(self) -> None:
        with suppress(Exception):  # gives the panel back, where the interface and the library can
            self._resource.control_ren(constants.RENLineOperation.address_gtl)
        super().close()


class _Socket(_Resource):
    """Through PyVISA-py alone, a closed peer looks like silence and an empty read costs a millisecond."""

    def __init__(self, resource: Any, connection: socket.socket) -> None:
        super().__init__(resource)
        self._connection = connection
        if connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):  # PyVISA-py "opens" a port that refused
            raise ConnectionError("no connection was made")
        connection.getpeername()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def receive(self, wait: float) -> bytes:
        waiting = peek(self._connection, wait)
        return waiting and bytes(self._resource.read_bytes(len(waiting)))


class _Serial(_Resource):
    networked = False

    def __init__(self, resource: Any, device: str, settings: Mapping[str, Any]) -> None:
        super().__init__(resource)
        resource.baud_rate = settings["baudrate"]
        resource.end_input = constants.SerialTermination.none
        resource.flow_control = _HANDSHAKE[settings["handshake"]]
        for line, attribute in _LINES.items():
            if settings[line] is not None:
                resource.set_visa_attribute(attribute, constants.LineState(int(settings[line])))
        if not is_pseudo_terminal(device):
            resource.data_bits = settings["bytesize"]
            resource.parity = _PARITY[settings["parity"]]
            resource.stop_bits = constants.StopBits(round(settings["stopbits"] * 10))

    def receive(self, wait: float) -> bytes:
        count = self._resource.bytes_in_buffer
        return bytes(self._resource.read_bytes(count)) if count else super().receive(wait)


def _clear(resource: Any) -> None:
    """Drops a reply that came too late for the last session. PyVISA-py's USB and pyvisa-sim cannot."""
    try:
        resource.clear()
    except NotImplementedError:
        pass
    except pyvisa.VisaIOError as error:
        if error.error_code != constants.StatusCode.error_nonsupported_operation:
            raise


def _opened(manager: pyvisa.ResourceManager, address: str, patience: int) -> Any:
    try:
        return manager.open_resource(address, open_timeout=patience)
    except Exception as error:
        # PyVISA-py gives a bare status number. On Windows it misses a refusal, and waits until time is up.
        if str(error) == f"could not connect: {constants.StatusCode.error_timeout!s}":
            raise TimeoutError("no answer in time") from error
        raise


def open_resource(address: str, settings: Mapping[str, Any]) -> Transport:
    name = parse_resource(address)
    is_serial, is_socket = name.interface_type == "ASRL", name.resource_class == "SOCKET"
    # GPIB and USB may need the maker's library, which PyVISA prefers when it is given no name.
    manager = resource_manager(settings["visa_library"] or ("@py" if is_socket else ""))
    patience = round(max(settings["timeout"], 2.0) * 1000)
    resource = _opened(manager, address, patience if is_socket else 0)
    try:
        resource.timeout = patience
        if is_serial:
            return _Serial(resource, name.board, settings)
        if not is_socket:
            _clear(resource)
            return _Messages(resource)
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        connection = getattr(session, "interface", None)
        return _Socket(resource, connection) if isinstance(connection, socket.socket) else _Resource(resource)
    except BaseException:
        resource.close()
        raise
