"""Label files: the class of each trial, for a recording whose cues withhold it."""

import codecs
import csv
import re
from pathlib import Path

import numpy as np

from bci_online.errors import RecordingError

MAX_CLASS = 99
_GRAZ_CUES = range(769, 773)
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,6})(?:[.,]0*)?")
_CLASS_HEADINGS = ("classlabel", "class", "label", "labels", "classes", "y")


def answers_beside(recording: Path) -> tuple[int, ...]:
    """From the `.mat` file of the same name, if there is one and it is a label file."""
    path = recording.with_suffix(".mat")
    return _read_mat(path) or () if path != recording and path.is_file() else ()


def read_answers(path: Path) -> tuple[int, ...]:
    """Class numbers from 1: MATLAB's `classlabel`, or a list in a text or CSV file."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise RecordingError(f"cannot read {path}: {error.strerror}; check --labels") from error
    is_mat = content.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    answers = _read_mat(path) if is_mat else _read_text(path, _decode(content))
    if not answers:
        expected = "a variable `classlabel`" if is_mat else "a class number for each trial"
        raise RecordingError(f"{path} holds no labels; it needs {expected}")
    return answers


def _read_mat(path: Path) -> tuple[int, ...] | None:
    from pymatreader import read_mat

    try:
        stored = read_mat(path, variable_names=["classlabel"]).get("classlabel")
        values = None if stored is None else np.asarray(stored, float).ravel()
    except Exception as error:  # scipy and h5py raise many kinds for a damaged file
        raise RecordingError(
            f"{path} is damaged or not a MATLAB file ({error}); copy it again"
        ) from error
    if values is None:
        return None
    return tuple(_number(path, f"{value:g}", f"trial {at}") for at, value in enumerate(values, 1))


def _read_text(path: Path, text: str) -> tuple[int, ...]:
    rows = {number: _cells(line) for number, line in enumerate(text.splitlines(), 1)}
    rows = {number: row for number, row in rows.items() if any(row) and row[0][:1] != "#"}
    first = next((n for n, row in rows.items() if any(map(_is_numeric, row))), None)
    if first is None:
        return ()
    heading = next((rows[number] for number in reversed(rows) if number < first), [])
    body = {number: row for number, row in rows.items() if number >= first}
    named = [at for at, cell in enumerate(heading) if cell.lower() in _CLASS_HEADINGS]
    if named and len(heading) > 1:
        body = {number: [*row[named[0] :], ""][:1] for number, row in body.items()}
    else:
        body = {number: list(filter(None, row)) for number, row in body.items()}
    if len(body) > 1 and max(map(len, body.values())) > 1:
        raise RecordingError(f"{path} has several columns; head the one with the classes `class`")
    return tuple(_number(path, cell, f"line {n}") for n, row in body.items() for cell in row)


def _cells(line: str) -> list[str]:
    line = line.strip(" []\x1a")
    delimiter = next((mark for mark in "\t;|" if mark in line), None)
    if delimiter is None and _WHOLE_NUMBER.fullmatch(line):
        return [line]
    delimiter = delimiter or ("," if "," in line else " ")
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in cells]


def _is_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?|nan|NaN|NA", cell))


def _number(path: Path, cell: str, where: str) -> int:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = np.nan
    if value in _GRAZ_CUES:
        return int(value) - 768
    if not (1 <= value <= MAX_CLASS and value.is_integer()):
        raise RecordingError(
            f"{path}, {where}: {cell[:40]!r} is not a class number; number the classes from 1"
        )
    return int(value)


def _decode(content: bytes) -> str:
    """Only the digits matter, so an unknown code page does no harm."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    return content.replace(b"\0", b"").decode("utf-8-sig", "replace")
