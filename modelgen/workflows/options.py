"""What the commands share: their options, their language and their progress."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import dataclass
from typing import Literal, TypeVar, get_args

from modelgen.engines.process import runs_end_with_block
from modelgen.errors import InputError, errors_in
from modelgen.messages import DEFAULT_LANGUAGE, LANGUAGES, Dialect, Language, LanguageCode, Message, msg

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
RunMode = Literal["auto", "peak", "day", "none"]
Progress = Callable[[str, float | None], None]


@dataclass(frozen=True, slots=True)
class Teller:
    progress: Progress | None
    language: Language

    def step(self, message: Message) -> Callable[[float], None] | None:
        """Announce a step. Returns what to call as it advances."""
        progress, text = self.progress, message.text(self.language)
        if progress is None:
            return None
        progress(text, None)
        return lambda fraction: progress(text, fraction)


def speaking(language: Language | None) -> AbstractContextManager[None]:
    """Input errors raised inside read in this language, or in the default if we do not speak it."""
    return errors_in(language if isinstance(language, Dialect) or language in LANGUAGES else DEFAULT_LANGUAGE)


def require_choice(option: str, given: str, choices: Iterable[str], language: Language | None) -> None:
    if given not in choices:
        with speaking(language):
            raise InputError("", option, msg("standard.bad_choice", given=given, choices=", ".join(choices)))


def language_of(lang: LanguageCode | None) -> LanguageCode:
    """Refuses one that we do not speak."""
    require_choice("lang", language := lang or DEFAULT_LANGUAGE, LANGUAGES, None)
    return language


def require_options(run: str, effort: str, language: LanguageCode | None) -> None:
    language_of(language)
    require_choice("run", run, get_args(RunMode), language)
    require_choice("effort", effort, ("quick", "normal"), language)


def in_parallel(work: Callable[[_Item], _Result], items: Sequence[_Item], threads: int = 0) -> list[_Result]:
    """By default a thread for each core, since the engines run in processes of their own. Ctrl-C stops their runs."""
    if len(items) < 2:
        return [work(item) for item in items]
    from multiprocessing.pool import ThreadPool

    with runs_end_with_block(), ThreadPool(threads or min(len(items), max(os.cpu_count() or 1, 2))) as pool:
        context = copy_context()  # the threads share this one's helper
        results = pool.map_async(lambda item: context.copy().run(work, item), items, chunksize=1)
        while not results.ready():
            results.wait(0.1)  # an endless wait misses Ctrl-C on Windows, and wherever another thread takes the signal
        return results.get()
