"""Reading what `--prior` names: earlier sessions, recordings, or folders of them."""

import sys
from collections.abc import Sequence
from pathlib import Path

from bci_online.channels.settings import InputSettings
from bci_online.config import Config
from bci_online.decoders.imagery import EarlierSession
from bci_online.errors import BciError, ConfigError, RecordingError
from bci_online.evaluation.trials import reduce_trials
from bci_online.paradigms import make_script
from bci_online.recordings import read_recording
from bci_online.store import SavedSession, is_session
from bci_online.text import printable

RECORDING_SUFFIXES = (".gdf", ".edf", ".bdf", ".vhdr", ".set", ".fif", ".xdf")


def load_priors(paths: Sequence[Path], config: Config) -> list[EarlierSession]:
    if paths and config.paradigm != "imagery":
        raise ConfigError("--prior is for motor imagery; a speller can start from --model")
    priors = []
    for path in paths:
        priors += _load_folder(path, config) if path.is_dir() else [_load(path, config)]
    return priors


def _load_folder(folder: Path, config: Config) -> list[EarlierSession]:
    """A lab's folder also holds false starts and spellers, which are passed over."""
    priors = []
    for file in sorted(folder.rglob("*")):
        if file.suffix.lower() in RECORDING_SUFFIXES or is_session(file):
            try:
                priors.append(_load(file, config))
            except BciError as error:
                print(f"note: not used as a prior: {printable(str(error))}", file=sys.stderr)
    if not priors:
        raise RecordingError(f"{folder} holds no labelled trials; name a folder that does")
    return priors


def _load(path: Path, config: Config) -> EarlierSession:
    """Today's bands and window apply. Channel names and markers are the file's own affair."""
    if is_session(path):
        with SavedSession(path) as saved:
            classes, settings = saved.config.classes, saved.config.input
        recording = read_recording(path, settings)
    else:
        recording = read_recording(path, InputSettings(rate=config.input.rate))
        named = any(channel.name for channel in recording.source.channels)
        settings = InputSettings() if named else config.input
        classes = config.classes if make_script(config).cues(recording.markers) else None
    own = config.model_copy(update={"classes": classes, "input": settings})
    found = reduce_trials([recording], own)
    usable = [not trial.faults for trial in found.trials]
    labels = tuple(trial.label for trial in found.trials if not trial.faults)
    if not any(labels):
        raise RecordingError(f"{path} has no labelled trials, so it cannot serve as a prior")
    return EarlierSession(path.name, found.layout.names, found.covariances[usable], labels)
