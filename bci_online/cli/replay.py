"""`bci-online replay`."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import zmq
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn
from typer import Argument, Exit, Option

from bci_online.cli import options
from bci_online.client import Client
from bci_online.config import Config, load_config, parse_classes
from bci_online.errors import ConfigError, RecordingError, StreamError
from bci_online.recordings import Recording
from bci_online.recordings.player import Player
from bci_online.recordings.rehearsal import stage
from bci_online.recordings.respondent import PATIENCE_SECONDS, Respondent
from bci_online.recordings.series import read_series
from bci_online.text import printable

SECOND_LISTENER_SECONDS = 5.0
"""How long a program that has opened one of the two streams gets to open the other."""
INTERRUPTED = 130


def command(
    files: Annotated[list[Path], Argument(help="Recordings or sessions, in order.")],
    speed: Annotated[float, Option(help="Times real speed.")] = 1.0,
    name: Annotated[str, Option(help="Offer the streams NAME and NAME-markers.")] = "replay",
    wait: Annotated[bool, Option(help="Start when a program opens the streams.")] = True,
    answer: Annotated[
        bool, Option("--answer", help="Hide the classes after the warm-up, and answer queries.")
    ] = False,
    config: options.ConfigOption = None,
    eeg: Annotated[str | None, Option(help="The EEG stream within an XDF file.")] = None,
    markers: Annotated[str | None, Option(help="The marker stream within an XDF file.")] = None,
    classes: options.ClassesOption = None,
    warmup: options.WarmupOption = None,
    labels: Annotated[
        list[Path] | None,
        Option(help="The classes of a file that withholds them: once for each such file."),
    ] = None,
    pub: Annotated[str | None, Option(help="Where the service publishes.")] = None,
    control: Annotated[str | None, Option(help="Where the service takes requests.")] = None,
    keys: Annotated[Path | None, Option(help="The service's folder of keys.")] = None,
) -> None:
    """Play recordings as LSL streams."""
    if not speed > 0:
        raise ConfigError(f"--speed must be above 0, not {speed:g}; 1 is real speed")
    if not name.strip():
        raise ConfigError("--name is empty; give the stream a name")
    answering = {
        "classes": classes, "warmup": warmup, "labels": labels or None,
        "pub": pub, "control": control, "keys": keys,
    }  # fmt: skip
    if not answer and (idle := [flag for flag, value in answering.items() if value is not None]):
        raise ConfigError(f"--{idle[0]} is for answering the service's queries; add --answer")
    overrides = {
        "classes": parse_classes(classes),
        "queries.warmup": warmup,
        "input.eeg": eeg,
        "input.markers": markers,
        "output.pub": pub,
        "output.control": control,
    }
    settings = load_config(config, overrides)
    recordings = read_series(files, settings, labels or ())
    try:
        if answer:
            _rehearse(recordings, settings, name, speed, wait, keys)
        else:
            with Player(recordings, settings.input, name, speed) as player:
                _offer(player, name, wait, SECOND_LISTENER_SECONDS)
                _play(player)
                player.linger()
    except KeyboardInterrupt:
        _say("Stopped.")
        raise Exit(INTERRUPTED) from None


def _rehearse(
    recordings: list[Recording],
    settings: Config,
    name: str,
    speed: float,
    wait: bool,
    keys: Path | None,
) -> None:
    takes = stage(recordings, settings)
    for take in takes:
        if not any(cue.label for cue in take.cues):
            raise RecordingError(
                f"{take.recording.path} withholds its classes, so it cannot answer; put the .mat "
                "file of the same name beside it, or give the labels with --labels"
            )
    staged = [replace(take.recording, markers=tuple(take.markers)) for take in takes]
    pub, control = settings.output.pub, settings.output.control
    try:
        with (
            Client(pub, control, topics=["prediction"], timeout=15, keys=keys) as client,
            Player(staged, settings.input, name, speed) as player,
        ):
            respondent = Respondent(client, player, takes)
            _offer(player, name, wait, PATIENCE_SECONDS)
            client.state()
            respondent.finish(_play(player, respondent.attend))
    except TimeoutError as error:
        raise StreamError(f"{error} If so, give its address with --control") from error
    except zmq.ZMQError as error:
        raise ConfigError(
            f"cannot connect to {pub} and {control} ({error}); write --pub and --control "
            "as in tcp://127.0.0.1:5555"
        ) from error
    print(f"answers    {respondent.answers}")
    if hidden := len(respondent.hidden):
        print(f"predicted  {len(respondent.predictions.keys() & respondent.hidden)} of {hidden}")
        print(f"accuracy   {respondent.correct / hidden:.3f}")


def _offer(player: Player, name: str, wait: bool, patience: float) -> None:
    _say(f"Offering {name!r} and {name + '-markers'!r}: {player.duration:.0f} s of signal.")
    if not wait:
        return
    _say("Waiting for a program to open them, such as `bci-online run`; --no-wait starts at once.")
    while not any(player.listeners):
        time.sleep(0.02)
    deadline = time.monotonic() + patience
    while not all(player.listeners) and time.monotonic() < deadline:
        time.sleep(0.02)
    if not all(player.listeners):
        _say(f"Nothing has opened the {'markers' if player.listeners[0] else 'EEG'}; starting.")


def _play(player: Player, attend: Callable[[float], None] = lambda _: None) -> float:
    """Returns the last stamp, in seconds from the first."""
    columns = "Playing", BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    played = 0.0
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as progress:
        task = progress.add_task("", total=player.duration)
        for played in player.play():
            progress.update(task, completed=played)
            attend(played)
        progress.update(task, completed=player.duration)
    return played


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
