"""The `bci-online` command. Each subcommand is the function `command` of its own module."""

import importlib.metadata
import io
import os
import sys

COMMANDS = (
    "demo", "run", "replay", "evaluate", "benchmark",
    "inspect", "streams", "report", "export", "keys",
)  # fmt: skip
INTERRUPTED = 130


def main() -> None:
    try:
        _dispatch()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _dispatch() -> None:
    # The matrices are small: BLAS threads only add latency. This must precede numpy's import.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

    # A name that the terminal's code page lacks must not end a command.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    if sys.argv[1:] == ["--version"]:
        print(f"bci-online {importlib.metadata.version('bci-online')}")
        sys.exit(0)

    import typer

    from bci_online.errors import BciError
    from bci_online.text import printable

    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback(help="Real-time calibration for brain-computer interfaces.")(lambda: None)
    # Importing only the command that was asked for keeps start-up quick and the service small.
    for name in [name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS:
        command = importlib.import_module(f"bci_online.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    try:
        app(prog_name="bci-online")
    except BciError as error:
        sys.exit(f"error: {printable(str(error))}")
