"""BrainVision, EEGLAB and FIF, which MNE reads."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_online.errors import RecordingError
from bci_online.markers import Marker
from bci_online.recordings.recording import Recording
from bci_online.source import Channel, Source


def read_brainvision(path: Path) -> Recording:
    header = path if path.suffix.lower() == ".vhdr" else path.with_suffix(".vhdr")
    return _recording(path, mne.io.read_raw_brainvision(header, verbose="warning"))


def read_eeglab(path: Path) -> Recording:
    try:
        raw = mne.io.read_raw_eeglab(path, verbose="warning")
    except TypeError as error:
        if "number of trials" not in str(error):
            raise
        raise RecordingError(
            f"{path} holds epochs, not continuous EEG; give the data set from before epoching"
        ) from error
    return _recording(path, raw)


def read_fif(path: Path) -> Recording:
    return _recording(path, mne.io.read_raw_fif(path, verbose="warning"))


def _recording(path: Path, raw: Any) -> Recording:
    kinds, rate = raw.get_channel_types(), float(raw.info["sfreq"])
    volts = [
        channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V and kind != "stim"
        for channel, kind in zip(raw.info["chs"], kinds, strict=True)
    ]
    channels = tuple(
        Channel(name, kind, "uV" if in_volts else "")
        for name, kind, in_volts in zip(raw.ch_names, kinds, volts, strict=True)
    )
    samples = (raw.get_data(verbose="warning").T * np.where(volts, 1e6, 1)).astype("f4", order="C")
    notes = raw.annotations
    markers = tuple(
        map(Marker, (notes.onset - raw.first_time).tolist(), map(str, notes.description))
    )
    stamps = np.arange(len(samples)) / rate
    return Recording(path, Source(path.stem, rate, channels), samples, stamps, markers)
