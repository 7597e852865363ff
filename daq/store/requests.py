"""What needs an instrument is asked for here, and the service picks it up."""

from typing import Any, Literal

from pydantic import BaseModel, Json

from analysis.json_object import JsonObject
from daq.store.database import Store

RequestKind = Literal["measure", "demo", "series"]


class Request(BaseModel):
    id: int
    time: float
    kind: RequestKind
    details: Json[JsonObject]
    state: Literal["open", "done", "failed"]
    message: str

    @property
    def sample(self) -> int:
        """Of a request to measure."""
        return int(self.details["sample"])


def submit(store: Store, time: float, kind: RequestKind, **details: Any) -> int:
    return store.insert("requests", time=time, kind=kind, details=details, state="open")


def pending(store: Store, kind: RequestKind) -> list[Request]:
    return store.records(
        Request, "SELECT * FROM requests WHERE state = 'open' AND kind = ? ORDER BY id", kind
    )


def get(store: Store, number: int) -> Request:
    return store.records(Request, "SELECT * FROM requests WHERE id = ?", number)[0]


def last(store: Store, kind: RequestKind) -> Request | None:
    found = store.records(Request, "SELECT * FROM requests WHERE kind = ? ORDER BY id DESC LIMIT 1", kind)
    return found[0] if found else None


def finish(store: Store, request: Request, failure: str = "") -> None:
    store.update("requests", request.id, state="failed" if failure else "done", message=failure)
