"""Committing writes on a thread of their own, and holding them while the disk refuses."""

import sqlite3
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bci_online.errors import SessionError

COMMIT_SECONDS = 0.25
MAX_BACKLOG_BYTES = 512 * 2**20


class Write(NamedTuple):
    apply: Callable[[sqlite3.Connection], object]
    expendable_bytes: int = 0
    """For raw EEG and models, which give way to labels when the disk stays full."""


class Journal:
    def __init__(self, path: Path) -> None:
        self.failure: str | None = None
        """Why the last commit failed, until one succeeds."""
        try:
            self._db = sqlite3.connect(path, check_same_thread=False)
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
        except sqlite3.Error as error:
            raise SessionError(f"cannot write {path} ({error}); check the disk") from error
        self._backlog: deque[Write] = deque()
        self._unsaved: list[Write] = []
        self._waiting: deque[threading.Event] = deque()
        self._wake = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._thread.start()

    def add(self, write: Write) -> None:
        self._backlog.append(write)

    def flush(self, timeout: float) -> bool:
        """Whether all that was added so far is on disk."""
        committed = threading.Event()
        self._waiting.append(committed)
        self._wake.set()
        return committed.wait(timeout) and self.failure is None

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join()
        # Leaving WAL mode makes one file that opens anywhere. A reader can prevent it, harmlessly.
        with suppress(sqlite3.Error):
            self._db.executescript("PRAGMA busy_timeout = 200; PRAGMA journal_mode = DELETE")
        self._db.close()

    def _run(self) -> None:
        while not self._closing:
            self._wake.wait(COMMIT_SECONDS)
            self._wake.clear()
            self._commit()
        self._commit()

    def _commit(self) -> None:
        # Waiters first: whatever they added before asking is then in this commit.
        waiting = [self._waiting.popleft() for _ in range(len(self._waiting))]
        self._unsaved += [self._backlog.popleft() for _ in range(len(self._backlog))]
        try:
            with self._db:
                for write in self._unsaved:
                    write.apply(self._db)
        except sqlite3.Error as error:
            self.failure = str(error)
            self._shed()
        else:
            self._unsaved, self.failure = [], None
        for committed in waiting:
            committed.set()

    def _shed(self) -> None:
        excess = sum(write.expendable_bytes for write in self._unsaved) - MAX_BACKLOG_BYTES
        kept = []
        for write in self._unsaved:
            if excess > 0 and write.expendable_bytes:
                excess -= write.expendable_bytes
            else:
                kept.append(write)
        self._unsaved = kept
