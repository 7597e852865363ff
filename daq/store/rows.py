"""A row of a table as an object: finding, adding and changing it."""

from typing import Any, ClassVar, Self

from pydantic import BaseModel, Json

from analysis.errors import InputError
from daq.store.database import Store, as_json


class Record(BaseModel):
    table: ClassVar[str]
    id: int
    time: float

    @classmethod
    def where(cls, store: Store, **equal: Any) -> list[Self]:
        """Those whose columns have these values, oldest first. A tuple stands for any of its values."""
        return cls.select(store, *cls._condition(equal))

    @classmethod
    def last(cls, store: Store, **equal: Any) -> Self | None:
        return cls.select_last(store, *cls._condition(equal))

    @classmethod
    def get(cls, store: Store, row_id: int) -> Self:
        if (found := cls.last(store, id=row_id)) is None:
            raise InputError(
                "store.no-such-record", path=store.path, what=cls.__name__.lower(), number=row_id
            )
        return found

    @classmethod
    def select(cls, store: Store, condition: str, *parameters: Any) -> list[Self]:
        return store.records(cls, f"SELECT * FROM {cls.table} WHERE {condition} ORDER BY id", *parameters)

    @classmethod
    def select_last(cls, store: Store, condition: str, *parameters: Any) -> Self | None:
        sql = f"SELECT * FROM {cls.table} WHERE {condition} ORDER BY id DESC LIMIT 1"
        return next(iter(store.records(cls, sql, *parameters)), None)

    @classmethod
    def insert(cls, store: Store, **values: Any) -> int:
        return store.insert(cls.table, **cls._columns(values))

    @classmethod
    def add(cls, store: Store, **values: Any) -> Self:
        return cls.get(store, cls.insert(store, **values))

    def change(self, store: Store, **values: Any) -> Self:
        store.update(self.table, self.id, **self._columns(values))
        return self.get(store, self.id)

    @classmethod
    def _columns(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {
            name: as_json(v) if Json() in cls.model_fields[name].metadata else v for name, v in values.items()
        }

    @classmethod
    def _condition(cls, equal: dict[str, Any]) -> list[Any]:
        choices = {name: v if isinstance(v, tuple) else (v,) for name, v in cls._columns(equal).items()}
        tests = [f"({' OR '.join([f'{name} IS ?'] * len(values))})" for name, values in choices.items()]
        return [" AND ".join(tests) or "1", *(value for values in choices.values() for value in values)]
