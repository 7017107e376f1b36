"""Declared units, in their many spellings."""

import re

_VOLTAGE = re.compile(r"(|m|milli|[uµμ]|micro|n|nano)[ -]?v(?:olts?)?")
_POWERS = {"": 0, "m": -3, "milli": -3, "n": -9, "nano": -9}
_OTHER_QUANTITIES = re.compile(
    r"%|percent|m?g|m/s.*|deg.*|°.*|celsius|[uµμm]?s|seconds|k?ohms?|bpm|hz|mmhg|counts?/s"
)


def to_microvolts(unit: str) -> float:
    """The factor for a declared unit. One that is missing or unknown is taken for microvolts."""
    unit = unit.strip().lower()
    if voltage := _VOLTAGE.fullmatch(unit):
        return 10.0 ** (_POWERS.get(voltage[1], -6) + 6)
    if unit in ("0", "-3", "-6", "-9"):  # MNE-LSL declares the power of ten of a volt
        return 10.0 ** (int(unit) + 6)
    return 1.0


def unit_of(factor: float) -> str:
    """The inverse of `to_microvolts`."""
    return next(unit for unit in ("V", "mV", "uV", "nV") if to_microvolts(unit) == factor)


def is_other_quantity(unit: str) -> bool:
    return bool(_OTHER_QUANTITIES.fullmatch(unit.strip().lower()))
