"""A table of features: CSV, TSV or KEEL, as programs and spreadsheets save it."""

import csv
import re
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np

from bci_online.errors import RecordingError
from bci_online.evaluation.benchmark.dataset import Dataset
from bci_online.text import decode_file

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".data", ".arff")
CLASS_HEADINGS = ("class", "label", "target")
MAX_VALUE = 1e100

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_COMMENT = re.compile(r"\s*([@%]|#(?!N/A|[A-Z/0]+[!?]))")
"""KEEL's header, or a remark, but not a spreadsheet's `#DIV/0!`."""
_MISSING = ("", "?", "-", "na", "n/a", "#n/a", "nan", "null", "<null>", "none")

Rows = dict[int, list[str]]
"""Cells, by line number."""


def is_table(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def read_table(path: Path) -> Dataset:
    """A row an example. The class is the column headed class, label or target, or else the last."""
    try:
        heading, rows = _heading_and_body(_rows(decode_file(path.read_bytes())))
        names = [name.casefold() for name in heading]
        width = len(next(iter(rows.values())))
        target = next((at for at, name in enumerate(names) if name in CLASS_HEADINGS), width - 1)
        # pandas and R write the row's number first, under no name.
        first = 1 if heading and not heading[0] and any(heading[1:-1]) else 0
        columns = [at for at in range(first, width) if at != target]
        features = np.column_stack([_numbers(rows, column) for column in columns])
        labels = [_label(line, row[target]) for line, row in rows.items()]
    except OSError as error:
        raise RecordingError(f"cannot read {path}: {error.strerror}; check the path") from error
    except (RecordingError, csv.Error) as error:
        raise RecordingError(f"{path}: {error}") from error
    return Dataset.of(path.stem, features, labels)


def _rows(text: str) -> Rows:
    text = unicodedata.normalize("NFC", text).replace("\N{MINUS SIGN}", "-")
    text = re.sub("[\ufeff\u200b\x1a]", "", text)
    lines = {
        number: line
        for number, line in enumerate(re.split(r"\r*\n|\r", text), 1)
        if line.strip() and not _COMMENT.match(line)
    }
    sample = [line.strip() for line in lines.values()][-50:]
    delimiter = next(
        (d for d in _DELIMITERS if 2 * sum(d in line for line in sample) > len(sample)), ","
    )
    rows = {}
    for number, line in lines.items():
        kept = line.strip() if delimiter == " " else line
        cells = next(csv.reader([kept], delimiter=delimiter, skipinitialspace=True))
        rows[number] = [cell.strip().strip("'") for cell in cells]
    return {number: row for number, row in rows.items() if any(row)}


def _heading_and_body(rows: Rows) -> tuple[list[str], Rows]:
    """Lines above the first with numbers are titles, and the last of them may name the columns."""
    numeric = [n for n, row in rows.items() if len(row) > 1 and _is_data(row)]
    if not numeric:
        raise RecordingError("no row holds numbers and a class; give a row for each example")
    width = Counter(_filled(rows[number]) for number in numeric).most_common(1)[0][0]
    # A title can hold a number too, but then a heading follows it.
    full = next(number for number in numeric if _filled(rows[number]) == width)
    headed = max((n for n in rows if n < full and n not in numeric), default=0)
    numeric = [number for number in numeric if number > headed]
    # A spreadsheet may leave empty columns on the left.
    margin = min(next(at for at, cell in enumerate(rows[n]) if cell) for n in numeric)
    if width - margin < 2:
        raise RecordingError("there is only one column; give the features, then the class")
    above = [row for number, row in rows.items() if number < numeric[0]]
    heading = above[-1] if above and _filled(above[-1]) >= width - 1 else []
    body = {n: row for n, row in rows.items() if n >= numeric[0] and row != heading}
    for number, row in body.items():
        if _filled(row) != width:
            raise RecordingError(
                f"line {number} has {_filled(row)} values and the others have {width}; "
                "complete or remove it"
            )
    heading = [""] * (width - len(heading)) + heading if heading else []
    return heading[margin:width], {number: row[margin:width] for number, row in body.items()}


def _is_data(row: list[str]) -> bool:
    """pandas heads columns that have no names with 0, 1, 2 and so on."""
    numbers = [cell for cell in row if _NUMBER.fullmatch(cell)]
    counts_up = (len(numbers) > 3 or not row[0]) and numbers == list(map(str, range(len(numbers))))
    named = any(cell.casefold() in CLASS_HEADINGS for cell in row)
    return bool(numbers) and not named and not counts_up


def _filled(row: list[str]) -> int:
    return max(at for at, cell in enumerate(row, 1) if cell)


def _numbers(rows: Rows, column: int) -> list[float]:
    cells = {line: row[column] for line, row in rows.items()}
    commas = [cell for cell in cells.values() if "," in cell]
    ambiguous = all(map(_THOUSANDS.fullmatch, commas))
    values = []
    for line, cell in cells.items():
        where = f"line {line}, column {column + 1}: {cell[:40]!r}"
        if cell.casefold() in _MISSING:
            raise RecordingError(f"{where} is a missing value; fill it in or remove the row")
        if not _NUMBER.fullmatch(cell) or abs(value := float(cell.replace(",", "."))) > MAX_VALUE:
            raise RecordingError(
                f"{where} is not a plain number; only the class may be text, "
                "in the last column or under the heading `class`"
            )
        if ambiguous and "," in cell:
            raise RecordingError(f"{where} may be thousands or a decimal; save it without commas")
        values.append(value)
    return values


def _label(line: int, cell: str) -> str:
    if cell.casefold() in _MISSING and cell.casefold() not in ("none", "-", "null"):
        raise RecordingError(f"line {line} has no class; fill it in or remove the row")
    if _NUMBER.fullmatch(cell):
        return f"{float(cell.replace(',', '.')):.15g}"
    return " ".join(cell.split())
