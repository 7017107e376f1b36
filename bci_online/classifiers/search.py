"""A setting that is either one value or a list to search."""

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

Value = TypeVar("Value")


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


OneOrSeveral = Annotated[
    tuple[Value, ...], Field(min_length=1, max_length=50), BeforeValidator(_as_list)
]
