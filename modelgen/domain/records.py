"""Records of which a town has tens of thousands."""

from collections.abc import Callable
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any


class Numerous:
    """A dataclass that is copied and pickled by its constructor, several times faster than field by field."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        kind: type = type(self)
        return kind, values_of(kind)(self)


@cache
def values_of(kind: Any) -> Callable[[Any], tuple[Any, ...]]:
    """What gives the fields of such a dataclass, in their order. It has at least two."""
    return attrgetter(*(part.name for part in fields(kind)))
