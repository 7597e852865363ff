"""The [watching] table: what other computers may see of a bench. Without it, they see nothing."""

import os
import re
import socket
from typing import Annotated, NamedTuple, Self

from pydantic import PlainValidator, model_validator

from analysis.errors import InputError
from daq.bench.sections import Section


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def must_be_free(self) -> None:
        try:
            socket.create_server(self).close()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
            raise InputError("watching.cannot-listen", address=str(self), cause=cause) from None


def _parse_address(text: object) -> Address:
    # An empty host would mean every network that this computer is on.
    match = re.fullmatch(r"([A-Za-z0-9.-]+):([0-9]{1,5})", str(text).strip())
    if not match or not 0 < int(match[2]) < 65536:
        raise InputError("watching.not-an-address", given=str(text))
    return Address(match[1], int(match[2]))


class Watching(Section):
    share: Annotated[Address, PlainValidator(_parse_address)] | None = None
    metrics: Annotated[Address, PlainValidator(_parse_address)] | None = None

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if self.share is not None and self.share == self.metrics:
            raise InputError("watching.same-port")
        return self

    @property
    def addresses(self) -> dict[str, Address]:
        return {key: address for key, address in self if address is not None}
