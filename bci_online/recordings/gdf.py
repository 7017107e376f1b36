"""GDF 1 and 2, as BioSig, OpenViBE and the BCI competitions write them.

Read here because MNE misses units, gaps between runs, mixed sample types and optional headers.
"""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_online.errors import RecordingError
from bci_online.markers import Marker
from bci_online.recordings.recording import Recording
from bci_online.recordings.traces import Trace, assemble, truncated
from bci_online.source import Channel

_BLOCK = 256
_SAMPLE_TYPES = {
    1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<i8", 8: "<u8",
    16: "<f4", 17: "<f8",
}  # fmt: skip
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_FIELDS_1 = (
    ("label", "S16"), ("sensor", "S80"), ("unit", "S8"), ("low", "<f8"), ("high", "<f8"),
    ("digital_low", "<i8"), ("digital_high", "<i8"), ("filters", "S80"),
    ("count", "<u4"), ("type", "<u4"),
)  # fmt: skip
_FIELDS_2 = (
    ("label", "S16"), ("sensor", "S80"), ("unit", "S6"), ("unit_code", "<u2"),
    ("low", "<f8"), ("high", "<f8"), ("digital_low", "<f8"), ("digital_high", "<f8"),
    ("filters", "S80"), ("count", "<u4"), ("type", "<u4"),
)  # fmt: skip


@dataclass(frozen=True)
class _Header:
    version: float
    size: int
    records: int
    record_seconds: float
    channels: list[dict[str, Any]]


def read_gdf(path: Path) -> Recording:
    content = path.read_bytes()
    header = _header(path, content)
    record = np.dtype([("", _sample_type(path, c), (c["count"],)) for c in header.channels])
    if not record.itemsize:
        raise RecordingError(f"{path} holds only events and no signal; give the file with the EEG")
    # A writer that was never closed leaves the count at -1.
    count = (
        header.records if header.records >= 0 else len(content[header.size :]) // record.itemsize
    )
    end = header.size + count * record.itemsize
    if len(content) < end:
        raise truncated(path, len(content), end)
    records = np.frombuffer(content, record, count, header.size)
    traces = [
        _trace(channel, records[field].ravel(), header.record_seconds)
        for channel, field in zip(header.channels, record.names or (), strict=True)
        if channel["count"]
    ]
    fastest = max(trace.rate for trace in traces)
    markers = _events(path, content, end, header.version, fastest) if header.records >= 0 else []
    return assemble(path, traces, markers)


def _header(path: Path, content: bytes) -> _Header:
    if len(content) < _BLOCK:
        raise truncated(path, len(content), _BLOCK)
    version = float(content[4:8])
    records, numerator, denominator, count = struct.unpack_from("<qIIH", content, 236)
    if version < 1.9:
        size = struct.unpack_from("<q", content, 184)[0]
    else:
        size = struct.unpack_from("<H", content, 184)[0] * _BLOCK
    if len(content) < (needed := max(size, _BLOCK * (count + 1))):
        raise truncated(path, len(content), needed)
    if version >= 2.21:
        seconds = struct.unpack_from("<d", content, 244)[0]
    else:
        seconds = numerator / denominator if denominator else 0.0
    fields = _FIELDS_1 if version < 1.9 else _FIELDS_2
    table = np.frombuffer(content, [(name, kind, (count,)) for name, kind in fields], 1, _BLOCK)[0]
    channels = [{name: table[name][at].item() for name, _ in fields} for at in range(count)]
    return _Header(version, size, records, seconds, channels)


def _sample_type(path: Path, channel: dict[str, Any]) -> str:
    if channel["type"] not in _SAMPLE_TYPES:
        raise RecordingError(
            f"{path}: channel {_text(channel['label'])!r} has the unusual GDF sample type "
            f"{channel['type']}; save the file with 16-bit, 32-bit or floating-point samples"
        )
    return _SAMPLE_TYPES[channel["type"]]


def _trace(channel: dict[str, Any], digital: NDArray[Any], record_seconds: float) -> Trace:
    low, high = float(channel["digital_low"]), float(channel["digital_high"])
    gain = (channel["high"] - channel["low"]) / (high - low) if high != low else 1.0
    values = (digital * np.float64(gain) + (channel["low"] - low * gain)).astype(np.float32)
    unit = _UNIT_CODES.get(channel.get("unit_code", 0)) or _text(channel["unit"])
    rate = channel["count"] / record_seconds if record_seconds else 0.0
    # GDF has no NaN for integers: the competitions fill their gaps with the lowest value.
    floored = digital <= low if digital.dtype.kind == "i" and low < 0 else None
    return Trace(Channel(_text(channel["label"]), "", unit), rate, values, floored)


def _events(path: Path, content: bytes, start: int, version: float, rate: float) -> list[Marker]:
    if len(content) == start:
        return []
    if len(content) < start + 8:
        raise truncated(path, len(content), start + 8)
    short = int.from_bytes(content[start + 1 : start + 4], "little")
    if version < 1.94:
        event_rate, count = short, struct.unpack_from("<I", content, start + 4)[0]
    else:
        count, event_rate = short, struct.unpack_from("<f", content, start + 4)[0]
    if len(content) < (end := start + 8 + 6 * count):
        raise truncated(path, len(content), end)
    positions = np.frombuffer(content, "<u4", count, start + 8)
    codes = np.frombuffer(content, "<u2", count, start + 8 + 4 * count)
    # The table's own rate is rounded, so the signal's is better where they mean the same.
    rate = rate if not event_rate > 0 or abs(event_rate - rate) < 1 else event_rate
    times = np.maximum(positions - 1.0, 0) / rate
    return list(map(Marker, times.tolist(), map(str, codes.tolist())))


def _text(field: bytes) -> str:
    field = field.split(b"\0")[0].strip()
    try:
        return field.decode("utf-8")
    except UnicodeDecodeError:
        return field.decode("latin-1")
