"""How many requests a provider takes in a given time."""

import json
from contextlib import suppress
from pathlib import Path
from time import time

from platformdirs import user_cache_path

from raggededge.files import write_text


def memory_folder() -> Path:
    return user_cache_path("raggededge", appauthor=False) / "requests"


class Pace:
    """At most `calls` requests in any `seconds`."""

    def __init__(self, calls: int, seconds: float) -> None:
        self.calls, self.seconds = calls, seconds
        self.made = 0  # in this run
        self._sent: list[float] = []

    def delay(self) -> float:
        """The seconds until the next request may go."""
        if len(self._sent) < self.calls:
            return 0
        # Never longer than one span, even if the clock was set back.
        return min(max(self._sent[-self.calls] + self.seconds - time(), 0), self.seconds)

    def count(self) -> None:
        self.made += 1
        self._sent = [*self._sent, time()][-self.calls :]


class SharedPace(Pace):
    """Counts the user's other runs too, for a provider that bans those who ask too often."""

    def __init__(self, calls: int, seconds: float, name: str, address: str) -> None:
        super().__init__(calls, seconds)
        self._file, self._address = memory_folder() / f"{name}.json", address

    def delay(self) -> float:
        with suppress(OSError, ValueError, LookupError, TypeError):
            others = map(float, json.loads(self._file.read_bytes())[self._address])
            self._sent = sorted({*self._sent, *others})
        return super().delay()

    def count(self) -> None:
        super().count()
        with suppress(OSError):
            write_text(self._file, json.dumps({self._address: self._sent}))
