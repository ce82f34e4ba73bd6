"""The limits of one global search."""

import time


class OutOfTime(Exception):
    """Raised inside a computation that has no partial result."""


class Budget:
    """A deadline, and a count of the boxes that may still be examined."""

    def __init__(self, seconds: float, boxes: int) -> None:
        self.deadline, self.limit, self.used = time.monotonic() + seconds, boxes, 0
        self.is_stopped = False

    @property
    def seconds(self) -> float:
        """The time left."""
        return 0.0 if self.is_stopped else max(self.deadline - time.monotonic(), 0.0)

    @property
    def spent(self) -> str | None:
        """The name of a limit that has been reached."""
        if self.is_stopped:
            return "the callback's stop"
        return "max_boxes" if self.used >= self.limit else None if self.seconds else "time_limit"

    def require_time(self) -> None:
        if not self.seconds:
            raise OutOfTime
