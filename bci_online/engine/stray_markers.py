"""Telling the operator about markers that cue nothing, without flooding the screen."""

from bci_online.protocol.messages import Notice

MAX_REMARKS = 12
SUSPICIOUS = 5
REMEDY = "map markers to classes with --classes, as in --classes left=T1,right=T2"


class StrayMarkers:
    def __init__(self) -> None:
        self.count = 0
        self._seen: list[str] = []

    def note(self, text: str) -> Notice | None:
        """A remark, the first time that each is seen."""
        self.count += 1
        if text in self._seen or len(self._seen) == MAX_REMARKS:
            return None
        self._seen.append(text)
        remark = f"marker {text[:60]!r} matches no class and is ignored; if it should, {REMEDY}"
        return Notice(level="info", code="marker-ignored", text=remark)

    def warning(self) -> Notice | None:
        """For a session that has had no trial."""
        if self.count < SUSPICIOUS:
            return None
        seen = ", ".join(repr(text[:30]) for text in self._seen)
        text = f"markers arrive ({seen}) but none starts a trial; {REMEDY}"
        return Notice(level="warning", code="no-class-matches", text=text)
