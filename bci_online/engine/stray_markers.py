"""Telling the operator about markers that cue nothing, without flooding the screen."""

from bci_online.markers import remedy_for
from bci_online.protocol.messages import Notice

MAX_REMARKS = 12
SUSPICIOUS = 5


class StrayMarkers:
    def __init__(self, paradigm: str) -> None:
        self._paradigm = paradigm
        self.count = 0
        self._seen: list[str] = []

    def note(self, text: str) -> Notice | None:
        """A remark, the first time that each is seen."""
        self.count += 1
        if text in self._seen or len(self._seen) == MAX_REMARKS:
            return None
        self._seen.append(text)
        remedy = remedy_for([text], self._paradigm)
        remark = (
            f"marker {text[:60]!r} matches no class and is ignored; if it should not be, {remedy}"
        )
        return Notice(level="info", code="marker-ignored", text=remark)

    def warning(self) -> Notice | None:
        """For a session that has had no trial."""
        if self.count < SUSPICIOUS:
            return None
        seen = ", ".join(repr(text[:30]) for text in self._seen)
        remedy = remedy_for(self._seen, self._paradigm)
        text = f"markers arrive ({seen}) but none starts a trial; {remedy}"
        return Notice(level="warning", code="no-class-matches", text=text)
