"""One of our own sessions, as a recording."""

from dataclasses import replace
from pathlib import Path

from bci_online.channels.roles import TRIGGER, UNUSED, role_of
from bci_online.channels.units import unit_of
from bci_online.errors import RecordingError
from bci_online.recordings.recording import Recording
from bci_online.source import Channel, Layout, Source
from bci_online.store import SavedSession


def read_session(path: Path) -> Recording:
    with SavedSession(path) as session:
        return recording_of(session)


def recording_of(session: SavedSession) -> Recording:
    stamps, samples = session.signal()
    if session.source is None or session.layout is None or not len(stamps):
        raise RecordingError(f"{session.path} holds no EEG: no stream reached that session")
    trials = zip(session.onsets(), session.trials(), strict=True)
    confirmed = tuple((onset, trial.label) for onset, trial in trials)
    source = _as_used(session.source, session.layout)
    return Recording(session.path, source, samples, stamps, tuple(session.markers()), (), confirmed)


def _as_used(source: Source, layout: Layout) -> Source:
    """The source with the session's input settings applied, so that none is needed again."""
    channels = dict(enumerate(source.channels))
    others = [column for column in channels if column not in layout.columns]
    for column, (name, _) in zip(others, layout.left_out, strict=True):
        channels[column] = replace(channels[column], name=name)
        if column == layout.trigger:
            channels[column] = replace(channels[column], kind=TRIGGER.reason)
        elif role_of(channels[column]) is None:
            channels[column] = replace(channels[column], kind=UNUSED)
    for column, name, factor in zip(
        layout.columns, layout.names, layout.to_microvolts, strict=True
    ):
        channels[column] = Channel(name, "EEG", unit_of(factor))
    return replace(source, rate=layout.rate, channels=tuple(channels.values()))
