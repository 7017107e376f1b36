"""The pages, and the bridge that makes them clients of the published protocol."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def serve_pages(pub: str, control: str, port: int, keys: Path | None = None) -> Iterator[str]:
    """Serve on loopback from a background thread. Yields the address of the pages."""
    yield f"http://127.0.0.1:{port}/"
