"""A standard: sections of criteria, each with its value, source and basis."""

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
    """The message ``criterion.<key>`` names it. A limit whose value is ``False`` does not apply."""

    key: str
    value: Value
    unit: str
    source: str
    basis: Basis
    mandatory: bool
    borrowed: bool = False  # its standard is silent, so MAPAS 21 stands in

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


@dataclass(frozen=True, slots=True)
class Criteria:
    """One section of a standard."""

    entries: Mapping[str, Criterion]

    def __getitem__(self, key: str) -> Criterion:
        return self.entries[key]

    def __iter__(self) -> Iterator[Criterion]:
        return iter(self.entries.values())

    def number(self, key: str) -> float:
        value = self.entries[key].value
        assert isinstance(value, float), key
        return value

    def optional(self, key: str) -> float | None:
        return None if key not in self.entries or self.entries[key].value is False else self.number(key)

    def text(self, key: str) -> str:
        return str(self.entries[key].value)

    def flag(self, key: str) -> bool:
        return self.entries[key].value is True

    def rows(self, key: str) -> Rows:
        value = self.entries[key].value if key in self.entries else False
        return value if isinstance(value, tuple) else ()

    def lookup(self, key: str, x: float) -> float | None:
        """The value of the first (up to, value) row that holds ``x``; the last row holds all beyond it."""
        rows = self.rows(key)
        return next((row[1] for row in rows if x <= row[0]), rows[-1][1] if rows else None)


@dataclass(frozen=True, slots=True)
class Standard:
    name: str
    title: str
    sections: Mapping[str, Criteria]

    def borrows(self, section: str) -> bool:
        """Whether it is silent on a whole section."""
        return all(criterion.borrowed or criterion.basis == "project" for criterion in self[section]) and any(
            criterion.borrowed for criterion in self[section]
        )

    def __getitem__(self, section: str) -> Criteria:
        return self.sections[section]
