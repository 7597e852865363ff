"""A file on the desktop that resumes a bench and opens its dashboard."""

import re
import shlex
import sys
from pathlib import Path

from platformdirs import user_desktop_path

from analysis.errors import InputError
from daq.setup.processes import TIELINE


def leave_shortcut(title: str, database: Path, desktop: Path | None = None) -> Path:
    desktop = desktop or user_desktop_path()
    if not desktop.is_dir():
        raise InputError("setup.no-desktop", path=desktop)
    name = " ".join(["Tieline", *re.findall(r"[\w.+-]+", title)])
    suffix, text = shortcut_text(name, [*TIELINE, "dashboard", str(database.absolute()), "--resume"])
    # Another bench may have the same title.
    paths = (desktop / f"{name}{f' {n}' if n > 1 else ''}{suffix}" for n in range(1, 10_000))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == text.encode())
    path.write_bytes(text.encode())
    path.chmod(0o755)
    return path


def shortcut_text(name: str, command: list[str], platform: str = sys.platform) -> tuple[str, str]:
    """The file's suffix, and what it holds."""
    if platform == "win32":
        line = " ".join(f'"{word}"' for word in command).replace("%", "%%")
        return ".cmd", f"@echo off\r\nchcp 65001 >nul\r\n{line}\r\nif errorlevel 1 pause\r\n"
    if platform == "darwin":
        return ".command", f"#!/bin/sh\nexec {shlex.join(command)}\n"
    # The Desktop Entry Specification escapes twice: once for the quotes, and once for the file.
    words = (
        re.sub(r'["`$\\]', r"\\\g<0>", word).replace("\\", "\\\\").replace("%", "%%") for word in command
    )
    line = " ".join(f'"{word}"' for word in words)
    return ".desktop", f"[Desktop Entry]\nType=Application\nName={name}\nExec={line}\nTerminal=true\n"
