"""The likely cause of silence or garbage, judged from the bytes that came."""

from instruments.errors import Garbled, NoReply
from instruments.instrument import Instrument

_TEXT = frozenset(range(32, 127)) | frozenset(b"\r\n\t\x06\x11\x13")


def link_settings(instrument: Instrument) -> str:
    return "{baudrate} baud {bytesize}{parity}{stopbits:g}, handshake {handshake}".format_map(
        instrument.settings
    )


def hints_for(instrument: Instrument, sent: bytes, received: bytes) -> list[str]:
    """For the poll just made. Other faults than these two name their own mend."""
    if not isinstance(instrument.fault, NoReply | Garbled):
        return []
    return [hint for hint in (_diagnosis(instrument, sent, received), instrument.driver.hint) if hint]


def _diagnosis(instrument: Instrument, sent: bytes, received: bytes) -> str:
    settings = f"the link settings (now {link_settings(instrument)})"
    if not received:
        return (
            f"Nothing came back. Check the power, the port, the cable (straight or null-modem) "
            f"and {settings}. A slow instrument needs a longer --timeout."
        )
    if received == sent:
        return (
            "Only the commands came back. The port is looped back, or the adapter echoes and nothing answers."
        )
    if sum(byte not in _TEXT for byte in received) > len(received) / 5:
        if all(byte & 0x7F in _TEXT for byte in received):
            parity = "O" if received[0].bit_count() % 2 else "E"
            return f"This looks like 7-bit text with a parity bit. Try --bytesize 7 --parity {parity}."
        return f"These bytes look scrambled, usually by a wrong baud rate or parity. Check {settings}."
    if not received.endswith((b"\r", b"\n")):
        return "The reply has no line end. Try a longer --timeout, and check the instrument's terminator."
    return (
        "Text came back, but not what this driver expects, or too late. Check the instrument's output "
        "format and --timeout, or choose another driver. The driver `line` reads any text."
    )
