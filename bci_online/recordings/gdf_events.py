"""The event table at the end of a GDF file."""

import struct
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from bci_online.markers import Marker
from bci_online.recordings.binary import require_size, text_of

_DESCRIPTIONS_TAG = 1


def read_events(
    path: Path, content: bytes, start: int, version: float, rate: float, texts: Mapping[int, str]
) -> list[Marker]:
    """In the order of the file. `texts` stand in for the codes that have one."""
    if len(content) == start:
        return []
    require_size(path, content, start + 8)
    short = int.from_bytes(content[start + 1 : start + 4], "little")
    if version < 1.94:
        event_rate, count = short, struct.unpack_from("<I", content, start + 4)[0]
    else:
        count, event_rate = short, struct.unpack_from("<f", content, start + 4)[0]
    start += 8
    # OpenViBE can write the count in eight bytes. Overlooked, that makes every event late.
    if len(content) == start + 4 + 6 * count and not any(content[start : start + 4]):
        start += 4
    require_size(path, content, start + 6 * count)
    positions = np.frombuffer(content, "<u4", count, start)
    codes = np.frombuffer(content, "<u2", count, start + 4 * count).tolist()
    # The table's own rate is rounded, so the signal's is better where they mean the same.
    if event_rate > 0 and abs(event_rate - rate) >= 1:
        rate = event_rate
    times = (np.maximum(positions - 1.0, 0) / rate).tolist()
    return list(map(Marker, times, (texts.get(code) or str(code) for code in codes)))


def read_descriptions(optional_header: bytes) -> dict[int, str]:
    """The texts that GDF 2 can give to the event codes below 256."""
    at = 0
    while at + 4 <= len(optional_header) and (tag := optional_header[at]):
        end = at + 4 + int.from_bytes(optional_header[at + 1 : at + 4], "little")
        if tag == _DESCRIPTIONS_TAG:
            return dict(enumerate(map(text_of, optional_header[at + 4 : end].split(b"\0")[:256])))
        at = end
    return {}
