"""What each column of a text log holds, for the programs that write such logs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_online.arrays import Floats
from bci_online.channels.roles import NOT_EEG
from bci_online.errors import RecordingError
from bci_online.recordings.vendors.delimited import Columns
from bci_online.stream_info import Channel

UNICORN_RATE = 250.0
_UNIX_TIMES = (1e9, 1e10)
_TIME = re.compile(r"(unix.?|lsl.?)?time(.?stamps?)?( *[(\[_:].*)?|t|seconds", re.IGNORECASE)
_MARKER = re.compile(r"(mark(er)?|event)s?([ _]?(channel|id|code|[0-9]+))?", re.IGNORECASE)
_BOOKKEEPING = re.compile(
    r"|other|not used|resist.*|cnt|bat|valid|dt|delta.?time|epoch|event.*|sample", re.IGNORECASE
)
_RATE = re.compile(r"Sample Rate *= *([0-9]+(?:[.,][0-9]+)?)")
_COUNT = re.compile(r"Number of channels *= *([0-9]+)")


@dataclass(frozen=True)
class LogLayout:
    channels: dict[int, Channel]
    """By column, with the EEG first so that `--channel-names` names it."""
    rate: float | None = None
    time: int | None = None
    counter: int | None = None
    """A column that counts every sample."""
    markers: tuple[int, ...] = ()


def program_of(path: Path, columns: Columns) -> str:
    """A key of `LAYOUTS`."""
    names, values = [name.lower() for name in columns.names], columns.values
    if "exg channel 0" in names or re.search("%O(pen)?BCI", columns.preamble):
        return "OpenBCI"
    if "eeg 8" in names and "eeg 9" not in names and not any(map(_TIME.fullmatch, names)):
        return "Unicorn"
    if names:
        return "muse-lsl" if {"timestamps", "tp9"} <= set(names) else "CSV"
    if _brainflow_time(values) is not None:
        return "BrainFlow"
    counted = 17 <= values.shape[1] <= 19 and _unicorn_counter(values) in (14, 15)
    named = path.name.lower().startswith("unicorn") and values.shape[1] >= 8
    return "Unicorn" if counted or named else "CSV"


def _filled(values: Floats) -> list[int]:
    """The columns that hold any number."""
    return np.flatnonzero(np.isfinite(values).any(axis=0)).tolist()


def _by_heading(columns: Columns) -> LogLayout:
    """A column is what its name says. The rules for channels then judge those that are kept."""
    if not columns.names:
        raise RecordingError("its columns have no names; add a first line such as `time,C3,Cz,C4`")
    names = dict(enumerate(columns.names))
    held = _filled(columns.values)
    times = [at for at, name in names.items() if _TIME.fullmatch(name)]
    markers = tuple(at for at, name in names.items() if _MARKER.fullmatch(name))
    kept = [at for at in names if at in held and at not in (*times, *markers)]
    others = [at for at in kept if _BOOKKEEPING.fullmatch(names[at])]
    channels = {
        at: Channel(names[at], "", columns.units[at].strip("[()]"))
        for at in kept
        if at not in others
    }
    channels |= {at: Channel(names[at], NOT_EEG) for at in others if names[at]}
    return LogLayout(channels, time=next((at for at in times if at in held), None), markers=markers)


def _openbci(columns: Columns) -> LogLayout:
    """The GUI names its columns since version 5. Before, three auxiliary ones follow the EEG."""
    rate, count = _RATE.search(columns.preamble), _COUNT.search(columns.preamble)
    declared = float(rate[1].replace(",", ".")) or None if rate else None
    names, values = columns.names, columns.values
    if eeg := [at for at, name in enumerate(names) if name.lower().startswith("exg channel")]:
        named = _by_heading(columns)
        time, markers = named.time, named.markers
        # Version 5 heads the markers `Other`.
        if not markers and time and names[time + 1 : time + 2] == ["Other"]:
            markers = (time + 1,)
        others = {at: names[at] for at in named.channels if at not in (*eeg, *markers)}
    else:
        held = _filled(values)
        time = held.pop() if np.nanmedian(values[:, held[-1]]) > _UNIX_TIMES[0] else None
        sizes = [int(count[1])] if count else [16, 8, 4, len(held) - 1]
        if not (size := next((size for size in sizes if size < len(held)), 0)):
            raise RecordingError("it has fewer columns than its header promises; copy it again")
        eeg, markers = held[1 : size + 1], ()
        others = {at: f"Aux {number}" for number, at in enumerate(held[size + 1 :], 1)}
    channels = dict.fromkeys(eeg, Channel("", "EEG", "uV"))
    channels |= {at: Channel(name, NOT_EEG) for at, name in others.items()}
    return LogLayout(channels, declared, time, markers=markers)


def _unicorn(columns: Columns) -> LogLayout:
    """The recorder's settings choose the columns after the EEG, and whether they have names."""
    values = columns.values
    if columns.names:
        named = _by_heading(columns)
        channels, markers = named.channels, named.markers
    else:
        last = values.shape[1] - 1
        markers = (last,) if last >= 8 and _is_mostly_idle(values[:, last]) else ()
        channels = {
            at: Channel(f"EEG {at + 1}") if at < 8 else Channel(f"Column {at + 1}", NOT_EEG)
            for at in range(values.shape[1] - len(markers))
        }
    return LogLayout(channels, UNICORN_RATE, counter=_unicorn_counter(values), markers=markers)


def _unicorn_counter(values: Floats) -> int | None:
    counting = np.flatnonzero((np.diff(values[:, 8:], axis=0) == 1).sum(axis=0) > len(values) / 2)
    return 8 + int(counting[0]) if len(counting) else None


def _is_mostly_idle(column: Floats) -> bool:
    return bool((column == np.rint(column)).all() and (column == 0).any())


def _brainflow_time(values: Floats) -> int | None:
    """A Unix time is the last column but one, or the last in files from before markers."""
    low, high = _UNIX_TIMES
    ends = _filled(values)[-2:]
    return next((at for at in ends if at > 1 and low < np.nanmedian(values[:, at]) < high), None)


def _brainflow(columns: Columns) -> LogLayout:
    """The file does not name its board, so the board is one whose rows fit the file's columns."""
    from bci_online.recordings.vendors.brainflow_boards import boards

    values = columns.values
    time, width = _brainflow_time(values), _filled(values)[-1] + 1
    fitting = [b for b in boards() if b.eeg and b.time == time and b.rows - width in (0, 1)]
    if not fitting:
        raise RecordingError(
            f"no BrainFlow board of EEG writes {width} columns; give the board's default preset, "
            "or add a first line such as `counter,C3,Cz,C4,time,marker`"
        )
    # Where boards of different sizes fit, the rows of the larger one must all look like signals.
    moving = (np.diff(values, axis=0) != 0).sum(axis=0) > len(values) / 2
    smallest = min(fitting, key=lambda board: len(board.eeg))
    likely = [b for b in fitting if all(moving[at] for at in b.eeg if at not in smallest.eeg)]
    board = max(likely, key=lambda board: len(board.eeg))
    # Electrodes get names only if every board that fits has the same ones.
    agreed = all(other.eeg == board.eeg for other in likely if len(other.eeg) == len(board.eeg))
    channels = {at: Channel(name * agreed, "EEG", "uV") for at, name in board.eeg.items()}
    markers = (board.marker,) if board.marker < width else ()
    others = [at for at in range(width) if at not in (*channels, time, *markers)]
    channels |= {at: Channel(f"Column {at + 1}", NOT_EEG) for at in others}
    return LogLayout(channels, time=time, markers=markers)


LAYOUTS: dict[str, Callable[[Columns], LogLayout]] = {
    "OpenBCI": _openbci,
    "BrainFlow": _brainflow,
    "Unicorn": _unicorn,
    "muse-lsl": _by_heading,
    "CSV": _by_heading,
}
