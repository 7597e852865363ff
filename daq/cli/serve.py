"""`tieline dashboard`, and the dashboard's process beside a service."""

import os
import socket
import subprocess
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from analysis.errors import InputError
from daq.cli.stopping import stop_on_signal

if TYPE_CHECKING:
    from daq.bench.watching import Address
    from daq.store.database import Store

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8501
_START_PATIENCE = 60.0
_LONGEST_PAUSE = 60.0  # seconds between two starts
_MOST_FAILURES = 3


class Page(NamedTuple):
    address: str
    port: int
    shared: bool

    @property
    def url(self) -> str:
        return f"http://{self.address}:{self.port}"


def dashboard_options(command: Callable[..., Any]) -> Callable[..., Any]:
    port = click.option(
        "--port", type=click.IntRange(1, 65535), help="The dashboard's port (default: 8501 or the next free)."
    )
    share = click.option(
        "--share",
        metavar="ADDRESS[:PORT]",
        help="Also serve a read-only dashboard on this address of this computer. "
        "Set TIELINE_PASSWORD to let those who know it make changes.",
    )
    return port(share(command))


def plan_pages(port: int | None, share: str | None) -> list[Page]:
    """Finds the ports before anything starts, so that a busy one is a plain message."""
    pages = [Page(LOOPBACK, _free_port(LOOPBACK, port, DEFAULT_PORT), shared=False)]
    if share is not None:
        address, _, asked = share.partition(":")
        if not address or (asked and not (asked.isdecimal() and 0 < int(asked) < 65536)):
            raise InputError(
                f"--share takes an address of this computer, such as 192.0.2.7:8600, not '{share}'."
            )
        if (address, asked) == (LOOPBACK, str(pages[0].port)):
            raise InputError("--share needs a port other than the bench dashboard's. Name another.")
        pages.append(
            Page(address, _free_port(address, int(asked) if asked else None, pages[0].port + 1), shared=True)
        )
    return pages


def plan_shared_page(address: "Address | None") -> list[Page]:
    """The one that a bench file asks for."""
    if address is None:
        return []
    address.must_be_free()
    return [Page(*address, shared=True)]


def _free_port(address: str, asked: int | None, first: int) -> int:
    problem = ""
    for port in [asked] if asked else range(first, min(first + 50, 65536)):
        try:
            socket.create_server((address, port)).close()
            return port
        except OSError as error:
            problem = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise InputError(f"The dashboard cannot listen on {address}:{asked or first}: {problem}. Choose another.")


class PageServer(threading.Thread):
    """Keeps one page's process running, so that nothing that the page does can hold up the logging."""

    def __init__(self, database: Path, page: Page) -> None:
        super().__init__(name="dashboard", daemon=True)
        audience = "shared" if page.shared else "bench"
        arguments = [database.absolute(), page.address, page.port, audience, os.getpid()]
        # -P keeps the user's own analysis.py off the path.
        self._command = [sys.executable, "-P", "-m", "dashboard", *map(str, arguments)]
        self._ending = threading.Event()
        self.quick_failures = 0  # in a row

    def run(self) -> None:
        while not self._ending.wait(min(2**self.quick_failures - 1, _LONGEST_PAUSE)):
            started = time.monotonic()
            try:
                cause = f"exit code {self._serve()}"
            except OSError as error:
                cause = str(error)
            if not self._ending.is_set():
                self.quick_failures = (
                    self.quick_failures + 1 if time.monotonic() < started + _START_PATIENCE else 0
                )
                print(f"The dashboard stopped ({cause}), and is being started again.", file=sys.stderr)

    def _serve(self) -> int:
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            # Ctrl-C is for this process alone, which then ends the others in good order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        while process.poll() is None and not self._ending.wait(0.2):
            pass
        process.kill()  # it holds nothing that is not stored
        return process.wait()

    def end(self) -> None:
        self._ending.set()
        self.join()


@contextmanager
def serving(database: Path, pages: list[Page]) -> Iterator[list[PageServer]]:
    with ExitStack() as cleanup:
        servers = [PageServer(database, page) for page in pages]
        for server, page in zip(servers, pages, strict=True):
            server.start()
            cleanup.callback(server.end)
            print(f"{'Read-only dashboard' if page.shared else 'Dashboard'}: {page.url}", flush=True)
        has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        if pages and not pages[0].shared and has_screen and sys.__stdout__ and sys.__stdout__.isatty():
            threading.Thread(target=_open_browser, args=[pages[0]], daemon=True).start()
        yield servers


def _open_browser(page: Page) -> None:
    deadline = time.monotonic() + _START_PATIENCE
    while time.monotonic() < deadline:
        try:
            socket.create_connection((page.address, page.port), timeout=1).close()
        except OSError:
            time.sleep(0.3)
        else:
            webbrowser.open(page.url)
            return


def keep_serving(database: Path, servers: list[PageServer], stop: threading.Event) -> None:
    """Until Ctrl-C, in a process that does not log."""
    from daq.store.database import Store
    from daq.store.live import is_logging

    click.echo("Ctrl-C closes the dashboard.")
    while not stop.is_set():
        if any(server.quick_failures >= _MOST_FAILURES for server in servers):
            raise click.ClickException("The dashboard keeps stopping. The lines above may say why.")
        time.sleep(0.2)
    with Store(database, read_only=True) as store:
        if is_logging(store):
            click.echo("Logging goes on. You can stop it on the dashboard's Setup page.")


def _resume(store: "Store") -> None:
    from daq.service.presence import bench_file_of
    from daq.setup.processes import start_logging

    try:
        if (bench_file := bench_file_of(store)) is None:
            raise InputError("setup.no-bench-file", path=store.path)
        start_logging(store, bench_file, keep_trying=True)
    except InputError as error:  # the dashboard is where it can be mended
        click.echo(f"Warning: {error}", err=True)


@click.command("dashboard")
@click.argument("database", metavar="DB", required=False, type=click.Path(dir_okay=False, path_type=Path))
@dashboard_options
@click.option("--resume", is_flag=True, help="Also start logging this database's bench, if it has stopped.")
def dashboard_command(database: Path | None, port: int | None, share: str | None, resume: bool) -> None:
    """Show a database in the browser, live or afterwards.

    Without DB it opens tieline.db in this folder, making it if need be. There you can see the demo, fit a
    file, or set up a bench.
    """
    from daq.store.database import Store
    from daq.store.health import location_warning

    pages = plan_pages(port, share)
    path = database or Path("tieline.db")
    if database is None and Path("bench.db").is_file():
        click.echo("This folder also has bench.db. To see that bench, run: tieline dashboard bench.db")
    with Store(path, create=database is None) as store:
        if warning := location_warning(path):
            click.echo(f"Warning: {warning}", err=True)
        if resume:
            _resume(store)
    with stop_on_signal() as stop, serving(path, pages) as servers:
        keep_serving(path, servers, stop)
