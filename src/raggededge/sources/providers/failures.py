"""The ways in which a download fails. Any other error is about the one series' key or reply."""

from raggededge.errors import RaggedEdgeError


class Unavailable(RaggedEdgeError):
    """The provider works, and has no such series. The message is the same from run to run."""


class Refused(RaggedEdgeError):
    """A credential or a setting of this machine is wrong, whatever the series."""


class Outage(RaggedEdgeError):
    """The latest release cannot be had for now, through no fault of the user's."""


class Down(Outage):
    """The provider does not answer, perhaps for any series."""


class Throttled(Down):
    """The provider wants no further requests for a long while."""


class Transient(Exception):
    """A failure that may be over after `wait` seconds."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class TimedOut(Transient):
    """A time-out."""
