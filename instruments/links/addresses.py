"""From an address to an open port."""

import errno
import os
import re
import socket
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from serial.tools import list_ports

from instruments.errors import LinkError, SettingsError
from instruments.links.serial_ports import SerialPort, SocketPort
from instruments.links.transport import Transport

_USB = "usb:"
_URLS = ("socket", "rfc2217", "hwgrep", "loop", "spy", "alt", "cp2110")
# The numbers are Winsock's: network unreachable, not connected, timed out, refused, host unreachable.
_UNREACHABLE = (errno.ENOTCONN, errno.ENETUNREACH, errno.EHOSTUNREACH, 10051, 10057, 10060, 10061, 10065)


@dataclass(frozen=True)
class Port:
    """A serial port of this PC. `address` stays right after replugging, where that is possible."""

    device: str
    address: str
    description: str


def serial_ports() -> list[Port]:
    found = sorted(list_ports.comports())
    numbers = [port.serial_number for port in found]
    return [
        Port(
            port.device,
            _USB + number if number and numbers.count(number) == 1 else port.device,
            port.description,
        )
        for port, number in zip(found, numbers, strict=True)
    ]


def _is_visa(address: str) -> bool:
    return "::" in address and "://" not in address


def check_address(address: str, settings: Mapping[str, Any]) -> None:
    if not address.strip() or address.lower() == _USB:
        raise SettingsError(
            "port is missing. Give a serial port (`tieline ports` lists them), URL or VISA resource."
        )
    if _is_visa(address):
        from instruments.links.visa import parse_resource  # PyVISA is slow to import

        is_adapter = parse_resource(address).interface_type.startswith("PRLGX")
        if is_adapter and settings["gpib_address"] is None:
            raise SettingsError("gpib_address is missing. Set it to the instrument's address on the adapter.")
        if settings["gpib_address"] is not None and _is_visa(_without_visa(address, sockets=True)):
            raise SettingsError(f"gpib_address is only for a Prologix adapter, and '{address}' is none.")
    elif "://" in address and not _is_sound_url(address):
        raise SettingsError(
            f"port '{address}' is not a pyserial URL. For a network port write socket://HOST:PORT."
        )


def _is_sound_url(address: str) -> bool:
    scheme = address.partition("://")[0].lower()
    if scheme not in ("socket", "rfc2217"):
        return scheme in _URLS
    try:
        parts = urlsplit(address)
        return bool(parts.hostname and parts.port)
    except ValueError:
        return False


def _without_visa(address: str, *, sockets: bool = False) -> str:
    """The serial port or URL that a VISA resource stands for, if there is one."""
    if not _is_visa(address):
        return address
    from instruments.links.visa import parse_resource

    name = parse_resource(address)
    if name.interface_type.endswith("ASRL"):
        device: str = getattr(name, "serial_device", name.board)
        return f"COM{device}" if device.isdigit() and sys.platform == "win32" else device
    if name.interface_type == "PRLGX-TCPIP" or (sockets and name.resource_class == "SOCKET"):
        return f"socket://{name.host_address}:{name.port}"
    return address


def port_key(address: str) -> str:
    """Equal for the different names of one port."""
    device = _without_visa(address, sockets=True)
    if _is_visa(device):
        from instruments.links.visa import parse_resource

        return str(parse_resource(device)).lower()
    if device.lower().startswith(("socket://", "rfc2217://")):
        parts = urlsplit(device)
        host = str(parts.hostname)
        with suppress(OSError, UnicodeError):
            host = socket.gethostbyname(host)
        return f"socket://{host}:{parts.port}"
    if device.lower().startswith(_USB):
        with suppress(LinkError):
            device = _usb_device(device)
    device = re.sub(r"^(?:spy|alt)://|^\\\\\.\\|\?.*", "", device)
    return os.path.realpath(device) if device.startswith("/") else re.sub(r"^com(?=\d+$)", "", device.lower())


def open_port(address: str, settings: Mapping[str, Any]) -> Transport:
    # PyVISA-py would only call pyserial, and without locking the port against a second user.
    direct = settings["visa_library"] in (None, "@py") or settings["gpib_address"] is not None
    device = _without_visa(address) if direct else address
    if device.lower().startswith(_USB) and not _is_visa(device):
        device = _usb_device(device)
    try:
        if _is_visa(device):
            from instruments.links.visa import open_resource

            return open_resource(device, settings)
        return (SocketPort if device.lower().startswith("socket://") else SerialPort)(device, settings)
    except Exception as error:  # termios, VISA and PyVISA-py's bare Exception share no narrower base
        raise LinkError(f"cannot open {address}: {_why_not(address, error)}") from error


def _usb_device(address: str) -> str:
    number = address[len(_USB) :].strip().lower()
    devices = [port.device for port in list_ports.comports() if (port.serial_number or "").lower() == number]
    if not devices:
        raise LinkError(f"cannot open {address}: no USB adapter has that serial number. {_ports_here()}")
    if len(devices) > 1:
        raise LinkError(
            f"cannot open {address}: {' and '.join(devices)} share that serial number. Name one of them."
        )
    return str(devices[0])


def _ports_here() -> str:
    ports = ", ".join(port.address for port in serial_ports())
    return f"Plug it in, or use one of {ports}." if ports else "Plug it in; this PC shows no serial port."


def _is_unanswered(error: BaseException | None) -> bool:
    """Judged by kind and number, as Windows words its errors in the user's language."""
    return isinstance(error, ConnectionError | TimeoutError) or getattr(error, "errno", None) in _UNREACHABLE


def _why_not(address: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), " ".join(str(error).split())
    if _is_unanswered(error) or _is_unanswered(error.__context__):  # pyserial wraps the socket's error
        return "nothing answers there. Check the host and port number, and that the instrument is on."
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return f"there is no such port. {_ports_here()}"
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:  # the last is how Windows says so
        return "another program has the port. Close it."
    if code == errno.EACCES:
        return "permission denied. Add your user to the port's group (often dialout) and log in again."
    mend = (
        "Check the address and the VISA library." if _is_visa(address) else "Check the address and the cable."
    )
    return f"{text.rstrip('.')}. {mend}"
