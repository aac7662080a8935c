"""Tells the operator when a run's session cannot be written, and why."""

from collections.abc import Iterator

from daq.pipeline.events import Kind, News
from daq.session.disk import LOW_SPACE
from daq.session.writer import SessionWriter, Trouble
from daq.wording import count


class StorageWatch:
    """It only reads what the writer's thread has found, so it never touches the disk."""

    def __init__(self, writer: SessionWriter) -> None:
        self.lost = 0
        """The scans for which memory has had no room, since the session was last written."""
        self._writer = writer
        self._trouble: Trouble | None = None
        self._told_of_loss = self._space_is_low = False

    @property
    def faults(self) -> list[str]:
        trouble = self._trouble
        return [f"The session cannot be written: {trouble.cause}"] if trouble else []

    def news(self) -> Iterator[News]:
        before, trouble = self._trouble, self._writer.trouble
        self._trouble = trouble
        if trouble and not (before and before.kind == trouble.kind):
            message = (
                f"The session cannot be written: {trouble.cause}. What it holds is safe, and new scans wait in memory. "
                f"{trouble.cure} Do not stop the run until they are stored."
            )
            yield News(trouble.kind, "alarm", message)
        if self.lost and not self._told_of_loss:
            self._told_of_loss = True
            yield News(
                Kind.SCANS_LOST, "alarm", "Memory is full, so new scans are lost. Their limits are still judged."
            )
        if (before or self.lost) and not trouble and not self._writer.full:
            lost = f" Memory had no room for {count(self.lost, 'scan')}." if self.lost else ""
            self.lost, self._told_of_loss = 0, False
            message = f"The session is being written again, with what had waited.{lost}"
            yield News(Kind.DISK_RESTORED, "warning" if lost else "info", message)
        yield from self._news_of_space()

    def _news_of_space(self) -> Iterator[News]:
        free = self._writer.free_space
        if free is not None and free < LOW_SPACE and not self._space_is_low:
            self._space_is_low = True
            yield News(Kind.DISK_LOW, "alarm", f"Only {free / 2**20:.0f} MB are free on the session's disk.")
        elif free is not None and free > 1.5 * LOW_SPACE:
            self._space_is_low = False
