"""Keeping other people's text harmless on a terminal."""


def printable(text: str) -> str:
    """Escape control characters, which a stream or a marker could use to redraw the screen."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
