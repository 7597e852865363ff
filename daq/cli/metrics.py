"""The `--metrics` option of `run` and `demo`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

import click

from analysis.errors import InputError

if TYPE_CHECKING:
    from daq.service.core import Service

metrics_option = click.option(
    "--metrics", metavar="ADDRESS:PORT", help="Serve metrics for Prometheus there, such as 127.0.0.1:9650."
)


def offering_metrics(where: str | None) -> AbstractContextManager[Callable[["Service"], None]]:
    if where is None:
        return nullcontext(lambda service: None)
    from daq.service.metrics import metrics_server

    address, _, port = where.rpartition(":")
    # An empty address would mean every network that this computer is on.
    if not (address.strip("[]") and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError("service.metrics-address", given=where)
    return metrics_server(address.strip("[]"), int(port))
