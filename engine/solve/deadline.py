"""The time that a solve may take, and what the user is told when a solve fails."""

from time import monotonic

from ..errors import Fix, SolverError

LONGEST_TIME_LIMIT = 3600


class OutOfTimeError(SolverError):
    """Trying another way will not help: the time is spent."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._end = monotonic() + seconds

    def remaining(self) -> float:
        """Seconds left. Raises once there are none."""
        left = self._end - monotonic()
        if left <= 0:
            longer = min(max(self.seconds * 5, 60), LONGEST_TIME_LIMIT)
            raise OutOfTimeError(
                f"No answer was found within the time limit of {self.seconds:g} s. "
                "Allow more time, or use fewer assets.",
                "time_limit",
                [Fix(f"Allow {longer:g} s", {"time_limit": longer})] if longer > self.seconds else [],
            )
        return left


def inaccurate() -> SolverError:
    return SolverError(
        "No answer was accurate enough to trust. This happens at the very edge of what is reachable, or "
        "when assets differ vastly in scale. Ease the target or limit a little, or check the data."
    )
