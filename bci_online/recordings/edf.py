"""EDF, EDF+ and BioSemi's BDF."""

from pathlib import Path

import edfio
import numpy as np

from bci_online.channels.roles import TRIGGER, role_of
from bci_online.errors import RecordingError
from bci_online.markers import Marker
from bci_online.recordings.recording import Recording
from bci_online.recordings.traces import Trace, assemble, truncated
from bci_online.source import Channel

_BLOCK = 256


def read_edf(path: Path) -> Recording:
    content = path.read_bytes()
    is_bdf = content.startswith(b"\xff")
    _check_size(path, content, sample_bytes=3 if is_bdf else 2)
    read = edfio.read_bdf if is_bdf else edfio.read_edf
    edf = read(content, header_encoding="latin-1")
    if edf.signals and edf.reserved.endswith("+D") and not edf.is_continuous:
        raise RecordingError(
            f"{path} is a discontinuous EDF+D recording; convert it to EDF+C, as EDFbrowser does"
        )
    markers = [Marker(note.onset, note.text) for note in edf.annotations]
    return assemble(path, [_trace(signal) for signal in edf.signals], markers)


def _trace(signal: edfio.EdfSignal | edfio.BdfSignal) -> Trace:
    # A UTF-8 micro sign, read as Latin-1, gains a letter.
    channel = Channel(signal.label, "", signal.physical_dimension.replace("Âµ", "µ"))
    bits = isinstance(signal, edfio.BdfSignal) and role_of(channel) == TRIGGER
    values = np.asarray(signal.digital if bits else signal.data, np.float32)
    return Trace(channel, signal.sampling_frequency, values)


def _check_size(path: Path, content: bytes, sample_bytes: int) -> None:
    if len(content) < _BLOCK:
        raise truncated(path, len(content), _BLOCK)
    records, signals = int(content[236:244]), int(content[252:256])
    expected = _BLOCK * (signals + 1)
    if len(content) >= expected:
        counts = content[_BLOCK + 216 * signals :][: 8 * signals]
        record = sum(int(counts[at : at + 8]) for at in range(0, len(counts), 8))
        expected += max(records, 0) * record * sample_bytes
    if len(content) < expected:
        raise truncated(path, len(content), expected)
