"""Work off the GUI thread, with progress and cancelling."""

import gc
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.progress import Progress

# A superseded live job this young may finish, or a moving slider would never see a frame.
_GRACE = 0.25  # seconds


@dataclass(eq=False)
class Job:
    label: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]
    """Gets a `GravstudioError`, or `Cancelled` when the user stopped the job."""
    live: bool = False
    """Whether its answer is worth drawing on the way to a newer one."""
    keeps_partial: bool = False
    """Whether it answers a Cancel with what it has so far."""
    fraction: float = 0.0
    started: float = 0.0
    cancelled: bool = False
    superseded: bool = False
    thread: threading.Thread | None = field(default=None, repr=False)

    def progress(self, fraction: float) -> None:
        self.fraction = fraction
        if self.cancelled or (self.superseded and not (self.live and self.age < _GRACE)):
            raise Cancelled

    @property
    def age(self) -> float:
        return time.monotonic() - self.started


class Jobs(QObject):
    """Runs one job at a time in each named channel. The newest request there wins."""

    changed = Signal()
    crashed = Signal(object)
    _ended = Signal(str, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: dict[str, Job] = {}
        self._waiting: dict[str, Job] = {}
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # Python's collector runs on whichever thread allocates, and Qt objects must die on theirs.
        self._collecting = gc.isenabled()
        gc.disable()
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(self._collect)
        self._collector.start()

    @property
    def busy(self) -> bool:
        return bool(self.running)

    def submit(self, channel: str, job: Job) -> None:
        if self._closed:
            return
        if channel in self.running:
            self.running[channel].superseded = True
            self._waiting[channel] = job
        else:
            self._start(channel, job)

    def drop(self, channel: str) -> None:
        """Stop a channel's work without an answer."""
        self._waiting.pop(channel, None)
        if job := self.running.get(channel):
            job.superseded, job.live = True, False

    def cancel(self, channel: str | None = None) -> None:
        """Stop one channel's work, or all work, at the user's wish."""
        for name, job in list(self.running.items()):
            if channel in (None, name):
                job.cancelled = True
                if waiting := self._waiting.pop(name, None):
                    job.live = False
                    waiting.failed(Cancelled())

    def close(self) -> None:
        self._closed = True
        for channel in self.running:
            if not channel.startswith("write"):  # a file that was asked for is finished
                self.drop(channel)
        for job in self.running.values():
            if job.thread:
                job.thread.join()
        self.running.clear()
        self._collector.stop()
        if self._collecting:
            gc.enable()

    def _collect(self) -> None:
        due = [
            count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)
        ]
        # A full collection takes a tenth of a second, so it waits until nothing is moving.
        gc.collect(2 if due[2] and not self.busy else 1 if due[1] else 0)

    def _start(self, channel: str, job: Job) -> None:
        def run() -> None:
            try:
                self._ended.emit(channel, [job.work(job.progress)], None)
            except MemoryError:
                self._ended.emit(channel, None, GravstudioError("There is not enough memory."))
            except Exception as error:
                self._ended.emit(channel, None, error)

        self.running[channel] = job
        job.started = time.monotonic()
        job.thread = threading.Thread(target=run, name=f"gravstudio {channel}")
        job.thread.start()
        self.changed.emit()

    def _deliver(self, channel: str, result: list[Any] | None, error: Exception | None) -> None:
        if self._closed:
            return
        job = self.running.pop(channel)
        if waiting := self._waiting.pop(channel, None):
            self._start(channel, waiting)
        try:
            if error is not None and not isinstance(error, Cancelled | GravstudioError):
                self.crashed.emit(error)
                error = GravstudioError(f"An unexpected error stopped this: {error!r}")
            if job.superseded and (error or not job.live):
                return
            if result is not None and (job.keeps_partial or not job.cancelled):
                job.done(result[0])
            else:
                job.failed(error or Cancelled())
        finally:
            self.changed.emit()
