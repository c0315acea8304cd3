"""A request's one timeout, and what to tell the caller if it runs out."""

import asyncio

from graph.web.server.requests import BadRequest, too_many

MAY_HAVE_COMMITTED = "The change may have committed: look before you send it again."


class Stage:
    """Not an Enum, whose members are slow to look up."""

    RECEIVING, QUEUED, READING, CHANGING = range(4)


class RequestTimer:
    """Enter `deadline` around the work, and keep `stage` up to date."""

    __slots__ = ("deadline", "seconds", "stage")

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.deadline = asyncio.timeout(seconds)
        self.stage = Stage.READING

    def restart(self, seconds: float) -> None:
        if not self.deadline.expired():
            self.seconds = seconds
            self.deadline.reschedule(asyncio.get_running_loop().time() + seconds)

    def stop(self) -> None:
        if not self.deadline.expired():
            self.deadline.reschedule(None)

    def overrun(self, status: int) -> BadRequest:
        """The error for a timeout. `status` applies if the request had begun its work."""
        limit = f"the limit of {self.seconds:g} seconds"
        if self.stage == Stage.RECEIVING:
            message = f"The body did not arrive within {limit}."
            return BadRequest(message, 408, "LIMIT_EXCEEDED", {"Connection": "close"})
        if self.stage == Stage.QUEUED:
            return too_many(f"The request waited for its turn past {limit}, and was not run.")
        doubt = f" {MAY_HAVE_COMMITTED}" if self.stage == Stage.CHANGING else ""
        return BadRequest(f"The request is past {limit}.{doubt}", status, "LIMIT_EXCEEDED")
