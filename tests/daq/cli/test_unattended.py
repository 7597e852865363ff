"""The running command, when its terminal, its dashboard or it itself gets into trouble."""

import os
import signal
import sys
import threading
from contextlib import suppress

import psutil
import pytest

from daq.cli.stopping import on_console_event
from daq.store.database import Store
from tests.commands import free_port, is_listening, press_ctrl_c, running, wait_for
from tests.daq.paused import over_the_limit, paused_terminal, quick_cell

posix_only = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows has no pseudo-terminal and no Ctrl-Z"
)


@posix_only
def test_a_paused_terminal_delays_no_reading_and_no_alarm(tmp_path):
    with quick_cell(tmp_path) as rig, paused_terminal(tmp_path) as (process, resume):
        process.send_signal(signal.SIGTSTP)
        with Store(tmp_path / "bench.db", read_only=True) as store:
            wait_for(lambda: store.scalar("SELECT count(*) FROM readings") > 50, "readings")
            over_the_limit(rig, store)
        assert b"ALARM" in resume()


@pytest.mark.parametrize("pipe", ["closed", "full"])
def test_a_pipe_that_takes_nothing_stops_nothing(tmp_path, pipe):
    reading, writing = os.pipe()
    if pipe == "closed":
        os.close(reading)
    else:  # the thread fills it, and waits there
        threading.Thread(target=os.write, args=[os.dup(writing), b"." * 10**6], daemon=True).start()
    with (
        quick_cell(tmp_path) as rig,
        running(tmp_path, "run", "bench.toml", "--no-dashboard", output=writing) as process,
    ):
        os.close(writing)
        wait_for((tmp_path / "bench.db-shm").exists, "the database")
        with Store(tmp_path / "bench.db", create=True) as store:
            over_the_limit(rig, store)
        if pipe == "full":
            threading.Thread(
                target=lambda: [*iter(lambda: os.read(reading, 2**16), b"")], daemon=True
            ).start()
        assert press_ctrl_c(process) == 0


def test_the_dashboard_is_restarted_after_a_crash_and_ends_when_its_parent_is_killed(tmp_path):
    def pages():
        with suppress(psutil.Error, OSError):  # one is just ending
            return [
                child
                for child in psutil.Process(process.pid).children(recursive=True)
                if "-P" in child.cmdline()
            ]

    port = free_port()
    with running(tmp_path, "dashboard", "--port", port) as process:
        wait_for(lambda: is_listening(port), "the dashboard")
        first = pages()[-1]
        first.kill()
        wait_for(lambda: first not in (pages() or [first]) and is_listening(port), "its restart")
        psutil.Process(int(pages()[-1].cmdline()[-1])).kill()
        wait_for(lambda: not is_listening(port), "its end")
    assert "is being started again" in (tmp_path / "output.txt").read_text(encoding="utf-8")


def test_closing_the_console_waits_until_everything_is_stored_and_ctrl_c_is_left_to_python():
    stop, finished = threading.Event(), threading.Event()
    assert not on_console_event(0, stop, finished)
    windows = threading.Thread(target=on_console_event, args=[2, stop, finished])
    windows.start()
    assert stop.wait(30)
    assert windows.is_alive()
    finished.set()
    windows.join(30)
    assert not windows.is_alive()
