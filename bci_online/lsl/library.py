"""Checking that LSL can be used, and will be used as the user configured it."""

import configparser
import os
from pathlib import Path

from bci_online.errors import StreamError


def check_lsl() -> None:
    """liblsl falls back to broadcasting, silently, if its configuration cannot be read."""
    if name := os.environ.get("LSLAPICFG"):
        try:
            text = Path(name).read_text(encoding="latin-1")
            configparser.ConfigParser(strict=False, interpolation=None).read_string(text)
        except (OSError, configparser.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else str(error).splitlines()[0]
            raise StreamError(
                f"LSLAPICFG names {name}, which LSL cannot use ({cause}); "
                "save it as plain ASCII in INI form, or unset LSLAPICFG"
            ) from error
    try:
        import pylsl  # noqa: F401
    except (OSError, RuntimeError) as error:
        raise StreamError(
            "pylsl cannot load liblsl on this platform; install liblsl and set PYLSL_LIB to it"
        ) from error
