"""What every step of a model can do: apply itself, and go to and from JSON."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from bci_online.arrays import Floats

_BY_OP: dict[str, type["Step"]] = {}


@dataclass(frozen=True, eq=False)
class Step(ABC):
    """A function of a batch: the first axis of its input and output counts trials."""

    op: ClassVar[str]

    def __init_subclass__(cls) -> None:
        _BY_OP[cls.op] = cls

    @abstractmethod
    def __call__(self, x: Floats) -> Floats: ...

    def to_json(self) -> dict[str, Any]:
        return {"op": self.op} | {f.name: _encode(getattr(self, f.name)) for f in fields(self)}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Step":
        arguments = {key: _decode(value) for key, value in stored.items() if key != "op"}
        return _BY_OP[stored["op"]](**arguments)


Steps = tuple[Step, ...]


def run(steps: Iterable[Step], x: Floats) -> Floats:
    for step in steps:
        x = step(x)
    return x


def _encode(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple):
        return [{"steps": [step.to_json() for step in branch]} for branch in value]
    return value


def _decode(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if value and isinstance(value[0], dict):
        return tuple(tuple(map(Step.from_json, branch["steps"])) for branch in value)
    return np.array(value, dtype=float)
