"""Turning the samples of any kind of marker stream into markers."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from bci_online.arrays import Floats
from bci_online.channels.one_hot import one_hot_markers
from bci_online.channels.trigger import TriggerEdges
from bci_online.markers import MAX_MARKER_LENGTH, Marker
from bci_online.source import Source
from bci_online.text import decode_leniently


def marker_decoder(source: Source) -> Callable[[Floats, NDArray[Any]], list[Marker]]:
    names = [channel.name for channel in source.channels]
    edges = TriggerEdges()

    def decode(stamps: Floats, rows: NDArray[Any]) -> list[Marker]:
        if rows.dtype == object:
            texts = [decode_leniently(raw)[:MAX_MARKER_LENGTH] for raw in rows[:, 0]]
        elif source.kind.lower() == "annotations":
            return one_hot_markers(names, stamps, rows)
        elif source.rate > 0:
            return edges(stamps, rows[:, 0])
        else:
            texts = [str(value) for value in rows[:, 0].tolist()]
        return [Marker(*pair) for pair in zip(stamps.tolist(), texts, strict=True) if pair[1]]

    return decode
