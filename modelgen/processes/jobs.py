"""Share jobs between two cores: this process's, and a helper's. Each job is done once, by whichever is free first.

The helper takes the oldest job that is posted. Whoever needs a result does that job here unless the helper has it, and
then fills the wait with the newest. Only one thread at a time works here, since more would share one core: the others
post their jobs and wait.

A job may be *meant* for the helper, which has loaded a slow library for it. It is then waited for, unless whoever needs
it is in the middle of another job: the helper is then likely to be in a long one too. A *filler*, such as the trial of
a mix, gives way to all others, which have engine runs still ahead of them.
"""

from collections.abc import Callable, Iterable
from threading import Condition, Lock, get_ident
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

_Result = TypeVar("_Result")
_LOOK_EVERY_S = 0.1  # an endless wait misses Ctrl-C on Windows


class Job(Generic[_Result]):
    """A piece of work that any number of threads may ask for."""

    def __init__(self, work: Callable[[], _Result], meant: bool = False, filler: bool = False) -> None:
        self.work: Callable[[], _Result] | None = work  # None once it is done, which frees its arguments
        self.meant, self.filler = meant, filler
        self.claimed = False  # posted, or begun
        self._lock = Lock()
        self._error: Exception | None = None

    @property
    def done(self) -> bool:
        return self.work is None

    def finish(self, result: _Result) -> None:
        self._result, self.work = result, None

    def do(self) -> None:
        """Its error is kept for those who ask for its result."""
        with self._lock:
            try:
                if self.work:
                    self.finish(self.work())
            except Exception as error:
                self._error, self.work = error, None

    def result(self) -> _Result:
        self.do()
        if self._error:
            raise self._error
        return self._result


class Board:
    """The jobs that nobody has begun. One whose result can no longer be asked for drops out."""

    def __init__(self) -> None:
        self._changed = Condition()
        self._waiting: WeakKeyDictionary[Job[Any], None] = WeakKeyDictionary()  # the oldest first
        self._away: Job[Any] | None = None  # with the helper
        self._worker: int | None = None  # the thread that is doing a job here
        self._closed = False

    def post(self, job: Job[Any]) -> None:
        with self._changed:
            if not job.claimed:
                job.claimed, self._waiting[job] = True, None
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def hand_out(self, send: Callable[[Job[Any]], None]) -> None:
        """Keep the helper busy until the board is closed. A job that ``send`` leaves undone is done here."""
        while True:
            with self._changed:
                self._away = None
                self._changed.notify_all()
                while not self._closed and (job := _most_urgent(self._waiting)) is None:
                    self._changed.wait()
                if self._closed or job is None:
                    return
                del self._waiting[job]
                self._away = job
            send(job)

    def result(self, wanted: Job[_Result]) -> _Result:
        while not wanted.done:
            with self._changed:
                before = self._worker
                if (job := self._next(wanted)) is None:
                    self.post(wanted)
                    self._changed.wait(0 if wanted.done else _LOOK_EVERY_S)
                    continue
                self._waiting.pop(job, None)
                job.claimed, self._worker = True, get_ident()
            try:
                job.do()
            finally:
                with self._changed:
                    self._worker = before
                    self._changed.notify_all()
        return wanted.result()

    def _next(self, wanted: Job[Any]) -> Job[Any] | None:
        """What this thread may do now. In the middle of a job it takes up no other's work."""
        if wanted.done or self._worker not in (None, get_ident()):
            return None
        if self._worker is not None:
            return None if wanted is self._away else wanted
        ours = [job for job in reversed(list(self._waiting)) if not job.meant]
        if wanted is self._away or (wanted.meant and wanted in self._waiting and not self._closed):
            return _most_urgent(ours)
        return _most_urgent([wanted, *reversed(ours)])


def _most_urgent(jobs: Iterable[Job[Any]]) -> Job[Any] | None:
    """The first that is no filler; failing that, the first."""
    return min(jobs, key=lambda job: job.filler, default=None)
