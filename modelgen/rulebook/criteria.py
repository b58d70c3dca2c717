"""The kinds of criterion, each with its value, source and basis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from modelgen.messages import Message, Text, msg

Rows = tuple[tuple[float, ...], ...]
Value = float | str | bool | Rows
Basis = Literal["primary", "secondary", "assumed", "project"]


@dataclass(frozen=True, slots=True)
class Criterion:
    """The message ``criterion.<key>`` names it."""

    key: str
    value: Value | None
    unit: str
    source: str
    basis: Basis
    mandatory: bool
    borrowed: bool = False  # its standard is silent, so MAPAS 21 stands in
    general: "Criterion | None" = None  # the figure for smooth plastic, where this one is another material's
    instead_of: "Criterion | None" = None  # the standard's own, where a project gives another value

    @property
    def stated(self) -> Value:
        """As a file gives it: ``False`` for a limit that does not apply."""
        return False if self.value is None or self.value == () else self.value

    @property
    def label(self) -> Message:
        return Message(f"criterion.{self.key}")

    @property
    def citation(self) -> Text:
        """The source, with a mark unless the value was read in the standard itself."""
        return _citation(self.source, self.basis)


@cache
def _citation(source: str, basis: Basis) -> Text:
    """Thousands of checks share one, and so it is put into words once."""
    if basis == "primary":
        return source
    mark = Message(f"standard.{basis}")
    return msg("standard.cited", source=source, basis=mark) if source else mark


def is_assumed(citation: Text) -> bool:
    """Whether a criterion's citation marks its value as assumed."""
    mark = citation.values.get("basis", citation) if isinstance(citation, Message) else None
    return isinstance(mark, Message) and mark.key == "standard.assumed"


@dataclass(frozen=True, slots=True)
class OptionalNumber(Criterion):
    value: float | None  # None where the standard sets no such limit


@dataclass(frozen=True, slots=True)
class Number(OptionalNumber):
    value: float


@dataclass(frozen=True, slots=True)
class Choice(Criterion):
    value: str


@dataclass(frozen=True, slots=True)
class Switch(Criterion):
    value: bool


@dataclass(frozen=True, slots=True)
class Lookup(Criterion):
    value: Rows  # empty where the standard has no such table

    def at(self, x: float) -> float | None:
        """The value of the first (up to, value) row that holds ``x``; the last row holds all beyond it."""
        return next((row[1] for row in self.value if x <= row[0]), self.value[-1][1] if self.value else None)


NO_LIMIT = OptionalNumber("", None, "", "", "assumed", mandatory=False)
NO_TABLE = Lookup("", (), "", "", "assumed", mandatory=False)


class Criteria:
    """One section of a standard. Its subclasses declare each criterion as a typed field."""

    def __init__(self, entries: Mapping[str, Criterion]) -> None:
        self.entries = entries
        for key, criterion in entries.items():
            setattr(self, key, criterion)

    def __iter__(self) -> Iterator[Criterion]:
        return iter(self.entries.values())
