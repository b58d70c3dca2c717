"""What a design wants shown, as plain data, so that reports need not know the kind of sewer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from modelgen.messages import Message, Text

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning, with the places it is about."""

    message: Message
    places: Sequence[Point] = ()


@dataclass(frozen=True, slots=True)
class Step:
    label: Text
    value: float | Text
    unit: str = ""
    formula: str = ""  # symbols only, so that it reads the same in every language
    source: Text = ""


@dataclass(frozen=True, slots=True)
class Calculation:
    title: Message
    steps: Sequence[Step]
    note: Message | None = None


@dataclass(frozen=True, slots=True)
class Series:
    label: Text
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "limit", "points", "ground", "pipe", "water"] = "line"


@dataclass(frozen=True, slots=True)
class Chart:
    title: Message
    x_label: Message  # with its unit
    y_label: Message
    series: Sequence[Series]
    note: Message | None = None


@dataclass(frozen=True, slots=True)
class Table:
    """Shown in the report and the workbook, and written as ``<name>.csv``.

    The heading of column ``c`` is the message ``column.c``.
    """

    name: str
    title: Message
    columns: Sequence[str]
    rows: Sequence[Sequence[float | Text | None]]


Exhibit = Calculation | Chart | Table
