"""What the demo shows of itself, and the controls a person gets on taking over."""

from pydantic import BaseModel

from daq.store import requests
from daq.store.database import Store
from daq.store.documents import Document

Setting = float | str


class Control(BaseModel):
    """A knob of the simulated rig: one of `choices`, or a number from `low` to `high` in SI."""

    name: str
    label: str
    choices: tuple[str, ...] = ()
    quantity: str = ""
    low: float = 0.0
    high: float = 0.0


class DemoPanel(Document):
    rig: str
    paused: bool
    finished: bool
    speed: float | None  # None is as fast as possible
    narration: str
    appearance: str  # what a person would see on the rig itself
    controls: tuple[Control, ...]
    settings: dict[str, Setting]
    drawn: dict[int, tuple[float, float]]  # the true compositions of the still's draws


def read_panel(store: Store) -> DemoPanel | None:
    return store.document(DemoPanel, "demo")


def operate(store: Store, time: float, name: str, value: Setting | bool) -> None:
    """Sets "paused", "speed" or one of the rig's controls."""
    requests.submit(store, time, "demo", name=name, value=value)
