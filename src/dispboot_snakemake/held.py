"""The jobs that sbatch refused because the queue was full, which wait on the login node."""

from collections import deque
from typing import Any

from dispboot.cluster import waiting

# The user's last job may end between a refusal and our look at the queue. More refusals in a row
# at an empty queue mean that the user's limit is zero.
_MOST_REFUSALS_AT_AN_EMPTY_QUEUE = 3


class HeldJobs:
    def __init__(self, logger: Any) -> None:
        self._jobs: deque[Any] = deque()
        self._logger, self._has_said, self._at_an_empty_queue = logger, False, 0

    def hold(self, job: Any, refusal: str, cluster: str = "") -> bool:
        """Keep the job for later and return True, unless waiting cannot help."""
        if not waiting.is_queue_full(refusal):
            return False
        is_empty = waiting.is_full_while_empty(refusal, cluster)
        self._at_an_empty_queue = self._at_an_empty_queue + 1 if is_empty else 0
        if self._at_an_empty_queue > _MOST_REFUSALS_AT_AN_EMPTY_QUEUE:
            return False
        if not self._has_said:
            self._has_said = True
            self._logger.warning(f"The queue is full, so further jobs wait here: {refusal}")
        self._jobs.append(job)
        return True

    def note_accepted(self) -> None:
        self._at_an_empty_queue = 0

    def take(self) -> Any:
        """Return the job that has waited longest, or None."""
        try:
            return self._jobs.popleft()
        except IndexError:
            return None
