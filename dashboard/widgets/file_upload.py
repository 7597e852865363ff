"""A file that was uploaded or pasted, kept on disk."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from dashboard.widgets.memory import remembered


@dataclass(frozen=True)
class Upload:
    """The readers take paths. The folder goes when the session lets go of this."""

    id: str
    path: Path
    folder: TemporaryDirectory[str]


def ask_for_data() -> Upload | None:
    if uploaded := st.file_uploader("Data file", key="files-data"):
        return saved("data", uploaded.file_id, uploaded.name, uploaded.getvalue)
    hint = "Copy the cells with their headers, paste them here, and press Ctrl+Enter."
    text = st.text_area("Or paste a table", placeholder=hint, key="files-pasted")
    content = text.encode("utf-8", "replace")
    return (
        saved("data", sha256(content).hexdigest(), "pasted table", lambda: content) if text.strip() else None
    )


def saved(role: str, identity: str, name: str, content: Callable[[], bytes]) -> Upload:
    def save() -> Upload:
        folder = TemporaryDirectory(prefix="tieline-", ignore_cleanup_errors=True)
        path = Path(folder.name, re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[-80:].strip(". ") or role)
        path.write_bytes(content())
        return Upload(identity, path, folder)

    return remembered(f"files-{role}", identity, save)
