"""What a score over recordings leaves out, or counts as wrong through no fault of the decoder."""

from collections.abc import Iterator, Sequence

from bci_online.config import Config
from bci_online.offline.masking import MaskedRecording, split_cues
from bci_online.protocol.messages import Notice


def caveats(
    masked: Sequence[MaskedRecording], without_eeg: int, config: Config
) -> Iterator[Notice]:
    """`without_eeg` counts the scored trials that the engine never completed."""
    hidden = [cue for file in masked for cue in file.cues[file.cued :]]
    scored = sum(cue.label is not None for cue in hidden)
    if scored < len(hidden):
        text = f"only {scored} of the {len(hidden)} trials after the warm-up have a label to score"
        if any(file.recording.confirmed for file in masked):
            text += (
                ". A session has labels for the trials that were asked about or corrected. Those "
                "are the hard ones, so the accuracy over all trials is probably higher"
            )
        text += "; --labels can give the class of every trial"
        yield Notice(level="warning", code="partly-labelled", text=text)
    if without_eeg:
        text = f"{without_eeg} of the {scored} scored trials have no EEG, and count as wrong"
        yield Notice(level="warning", code="trials-without-eeg", text=text)
    if split := sum(len(split_cues(file.recording, config)) for file in masked):
        text = f"trials that run from one segment of a file into the next are left out: {split}"
        yield Notice(level="warning", code="trials-across-segments", text=text)


def other_decoder(masked: Sequence[MaskedRecording]) -> Iterator[Notice]:
    """For a score by a built-in decoder, which a user could take for their own decoder's."""
    for name in dict.fromkeys(file.recording.decoder for file in masked):
        if name:
            text = (
                f"this session was decoded by {name}, and is now scored with the built-in "
                "decoder; to score yours, name it with --decoder"
            )
            yield Notice(level="warning", code="decoder-absent", text=text)
