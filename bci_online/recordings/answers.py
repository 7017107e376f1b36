"""Label files: the class of each trial, for a recording whose cues withhold it."""

import csv
import re
from itertools import dropwhile
from pathlib import Path

import numpy as np

from bci_online.errors import RecordingError
from bci_online.text import decode_file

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
    answers = _read_mat(path) if is_mat else _read_text(path, decode_file(content))
    if not answers:
        expected = "a variable `classlabel`" if is_mat else "a class number for each trial"
        raise RecordingError(f"{path} holds no labels; it needs {expected}")
    if len(answers) > 3 and answers == tuple(range(1, len(answers) + 1)):
        raise RecordingError(f"{path} only counts its rows; give the class of each trial")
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
    try:
        rows = {number: _cells(line) for number, line in enumerate(text.splitlines(), 1)}
    except csv.Error as error:
        raise RecordingError(
            f"{path} is not a list of classes ({error}); check --labels"
        ) from error
    rows = {n: row for n, row in rows.items() if any(row) and not row[0].startswith(("#", "```"))}
    for number, row in rows.items():
        headings = [cell.lower() for cell in row]
        if named := [headings.index(name) for name in _CLASS_HEADINGS if name in headings]:
            cells = [(n, [*rows[n][named[0] :], ""][0]) for n in rows if n > number]
            break
    else:
        cells = _bare_list(path, rows)
    return tuple(_number(path, cell, f"line {number}") for number, cell in cells)


def _bare_list(path: Path, rows: dict[int, list[str]]) -> list[tuple[int, str]]:
    """One row or one column, after any title. Each cell comes with its line number."""
    body = list(dropwhile(lambda number: not any(map(_is_numeric, rows[number])), rows))
    cells = [(number, cell) for number in body for cell in rows[number] if cell]
    if len(cells) > len(body) > 1:
        raise RecordingError(f"{path} has several columns; head the one with the classes `class`")
    return cells


def _cells(line: str) -> list[str]:
    line = line.strip(" []\x1a")
    delimiter = next((mark for mark in "\t;|" if mark in line), None)
    if delimiter is None and _WHOLE_NUMBER.fullmatch(line):
        return [line]
    if delimiter is None and "," not in line and all(map(_is_numeric, line.split())):
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter or ",", skipinitialspace=True), [])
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
