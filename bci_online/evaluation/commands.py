"""The live engine over recordings with no marker after the warm-up, scored by its commands."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from bci_online.classifiers.custom import CustomClassifier
from bci_online.config import Config
from bci_online.errors import RecordingError
from bci_online.evaluation.evaluate import Evaluation, Playback, evaluate, play_masked
from bci_online.offline.caveats import caveats
from bci_online.offline.commands import GivenCommand, score_commands
from bci_online.offline.masking import truth_at
from bci_online.paradigms.registry import paradigm_of
from bci_online.protocol.messages import Notice
from bci_online.recordings.recording import Recording
from bci_online.trial import EarlierSession, Trial


@dataclass(frozen=True)
class CommandEvaluation:
    playback: Playback
    notices: list[Notice]

    def to_json(self) -> dict[str, Any]:
        engine, masked = self.playback.engine, self.playback.masked
        by_file = [self._commands(span) for span in self.playback.spans]
        given = [[GivenCommand(t.onset, t.predicted or "") for t in own] for own in by_file]
        status = engine.status()
        return asdict(score_commands(masked, given)) | {
            "labels": status.labels,
            "questions": status.questions,
            "classes": status.classes,
            "channels": engine.selection.names,
            "commands": [
                {
                    "file": file.recording.path.name,
                    "time": trial.onset,
                    "label": trial.predicted,
                    "truth": truth_at(file.cues, trial.onset, command=True),
                    "asked": trial.question is not None,
                }
                for file, own in zip(masked, by_file, strict=True)
                for trial in own
            ],
        }

    def _commands(self, span: slice) -> list[Trial]:
        return [trial for trial in self.playback.engine.trials[span] if trial.is_command]


def evaluate_commands(
    recordings: Sequence[Recording],
    config: Config,
    earlier: Sequence[EarlierSession] = (),
    mistakes: float = 0.0,
    custom: CustomClassifier | None = None,
) -> CommandEvaluation:
    playback = play_masked(recordings, config, earlier, mistakes, custom)
    status = playback.engine.status()
    if status.model is None:
        raise RecordingError(
            "the warm-up gave no model: self-paced control needs two clean trials of two classes "
            "besides rest, with a pause before them; raise --warmup, or give other recordings"
        )
    control = [notice for notice in status.warnings if notice.code == "at-chance"]
    notices = [*playback.notices, *control, *caveats(playback.masked, 0, config)]
    return CommandEvaluation(playback, notices)


def evaluator(config: Config) -> Callable[..., Evaluation | CommandEvaluation]:
    """Whichever of `evaluate` and `evaluate_commands` suits the paradigm."""
    return evaluate_commands if paradigm_of(config).gives_commands else evaluate
