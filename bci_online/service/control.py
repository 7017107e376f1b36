"""The request socket: every request gets an answer, whatever it holds."""

import threading
import time
from collections.abc import Callable
from typing import Any

import zmq
from pydantic_core import to_json

from bci_online.errors import RequestError
from bci_online.protocol import requests
from bci_online.protocol.requests import Request, parse_request

REQUESTS_PER_SECOND = 2000
POLL_MILLISECONDS = 100


class RateLimit:
    """A token bucket that holds one second's worth."""

    def __init__(self, per_second: float) -> None:
        self._per_second = self._tokens = per_second
        self._filled = 0.0

    def allows(self, now: float) -> bool:
        self._tokens = min(self._per_second, self._tokens + (now - self._filled) * self._per_second)
        self._filled = now
        if self._tokens < 1:
            return False
        self._tokens -= 1
        return True


def serve(
    socket: "zmq.Socket[bytes]",
    answer: Callable[[Request], dict[str, Any]],
    stopping: threading.Event,
) -> None:
    # A limit for each kind, so that a client that polls too fast cannot crowd out labels.
    limits: dict[type[Request], RateLimit] = {}
    while not stopping.is_set():
        if not socket.poll(POLL_MILLISECONDS):
            continue
        frames = socket.recv_multipart()
        split = frames.index(b"") + 1 if b"" in frames[:-1] else 1
        try:
            request = parse_request(b"".join(frames[split:]))
            limit = limits.setdefault(type(request), RateLimit(REQUESTS_PER_SECOND))
            if not (limit.allows(time.monotonic()) or request == requests.Plain(op="stop")):
                raise RequestError(f"over {REQUESTS_PER_SECOND} requests a second; slow down")
            reply = to_json({"ok": True} | answer(request), inf_nan_mode="null")
        except RequestError as error:
            reply = to_json({"ok": False, "error": str(error).encode(errors="replace").decode()})
        except Exception as error:  # a bug must not take the socket down with it
            reply = to_json({"ok": False, "error": f"internal error: {error!a}"})
        socket.send_multipart([*frames[:split], reply])
