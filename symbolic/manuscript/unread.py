"""The fault that any stage of reading may raise."""


class Unread(Exception):
    """Part of a manuscript is outside the grammar or out of scope. The message says why, and what
    would settle it."""

    @property
    def mend(self) -> str:
        return str(self).rpartition("; ")[2]
