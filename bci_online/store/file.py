"""Making a session file, and being its only writer."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from bci_online.errors import SessionError
from bci_online.store.schema import SCHEMA


def create_file(path: Path, meta: dict[str, str]) -> None:
    """Write a whole, empty session in one go. Never touches a file that exists."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(SCHEMA)
        with db:
            db.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
        content = db.serialize()
    if path.exists():
        raise SessionError(f"{path} exists; choose another --out, or go on with --resume {path}")
    if (journal := _beside(path, "-wal")).exists():
        raise SessionError(f"{journal} is left from another session; choose another --out")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise SessionError(
            f"cannot create {path}: {error.strerror}; choose another --out"
        ) from error


class WriterLock:
    """An SQLite lock on a file beside the session: portable, and released if the process dies."""

    def __init__(self, session: Path) -> None:
        self._path = _beside(session.resolve(), "-lock")
        try:
            self._db = sqlite3.connect(self._path, timeout=0, check_same_thread=False)
        except sqlite3.Error as error:
            raise SessionError(f"cannot write beside {session}; copy it elsewhere") from error
        try:
            self._db.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._db.close()
            raise SessionError(
                f"another service is writing {session}; stop it first, or start a new session"
            ) from error

    def release(self) -> None:
        self._db.close()
        with suppress(OSError):
            self._path.unlink()


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)
