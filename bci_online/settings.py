"""The base of everything that a configuration file can set."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from bci_online.errors import suggest


class Settings(BaseModel):
    """Frozen, and strict about unknown keys, so that no option is silently ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggest(str(key), cls.model_fields)}")
        return given
