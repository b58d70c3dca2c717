"""A table of plain values, from which the CSV file, workbook, GIS layer and report all take theirs."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from modelgen.domain.exhibits import Table
from modelgen.messages import Language, Message, Text, catalogue, render

Cell = float | str | None

# Decimals (stored, shown) by a column's name or its ending. What is stored is enough to recheck a rule.
_DECIMALS = {
    "x": (4, 2),
    "y": (4, 2),
    "slope": (7, 4),
    "manning_n": (5, 3),
    "depth_ratio": (4, 2),
    "people": (4, 1),
    "quantity": (6, 2),
    "unit_cost": (6, 2),
    "cost": (4, 2),
    "nominal_mm": (1, 0),
    "parcels": (0, 0),
    "pumps": (0, 0),
    "mm": (2, 1),
    "m": (4, 2),
    "mean_flow_lps": (5, 3),
    "min_flow_lps": (5, 3),
    "lps": (5, 2),
    "ms": (4, 2),
    "m2": (4, 2),
    "m3": (4, 2),
    "kw": (3, 2),
    "kwh_year": (1, 0),
    "l": (1, 0),
    "pct": (2, 1),
    "h": (7, 2),
}
# Columns that hold a fixed English word, and the start of the message that translates it.
_CODED = {
    "kind": ("report.pipe_", "term."),
    "status": ("report.status_",),
    "rule": ("rule.",),
    "group": ("term.",),
    "system": ("term.",),
    "payer": ("report.payer_",),
    "use": ("report.use_",),
    "on": ("report.on_",),
    "easement": ("report.flag_",),
    "tank_exists": ("report.flag_",),
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True, slots=True)
class Sheet:
    """Numbers are rounded as stored and finite; messages are already in one language."""

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def column(self, name: str) -> list[Any]:
        at = self.columns.index(name)
        return [row[at] for row in self.rows]

    def select(self, columns: Sequence[str]) -> "Sheet":
        """Those of ``columns`` that hold any value."""
        kept = [name for name in columns if any(cell not in (None, "") for cell in self.column(name))]
        return Sheet(self.name, self.title, kept, list(zip(*map(self.column, kept), strict=True)))

    def in_words(self, language: Language) -> "Sheet":
        """The same table for a reader, with codes such as ``force_main`` spelt out."""
        columns = [self.column(name) for name in self.columns]
        for at, name in enumerate(self.columns):
            if name in _CODED or name == "unit":
                words = {code: word(name, code, language) for code in set(columns[at]) if code is not None}
                columns[at] = [words.get(code) for code in columns[at]]
        return Sheet(self.name, self.title, self.columns, list(zip(*columns, strict=True)))


def make_sheet(
    name: str,
    title: Message,
    columns: Sequence[str],
    rows: Iterable[Sequence[float | Text | None]],
    language: Language,
) -> Sheet:
    cleaned = [
        _stored(cells, decimals(column)[0], language)
        for column, cells in zip(columns, zip(*rows, strict=True), strict=False)
    ]
    return Sheet(name, title.text(language), columns, list(zip(*cleaned, strict=True)))


def table_sheet(table: Table, language: Language) -> Sheet:
    return make_sheet(table.name, table.title, table.columns, table.rows, language)


def _stored(cells: Sequence[float | Text | None], places: int, language: Language) -> list[Cell]:
    texts: dict[int, str] = {}  # the same message object recurs down a column
    stored: list[Cell] = []
    for cell in cells:
        if cell is None or isinstance(cell, str):
            stored.append(cell)
        elif isinstance(cell, Message):
            if id(cell) not in texts:
                texts[id(cell)] = render(cell, language)
            stored.append(texts[id(cell)])
        elif isinstance(cell, int):
            stored.append(int(cell))
        else:
            # Adding zero turns -0.0 into 0.0.
            stored.append(round(float(cell), places) + 0.0 if math.isfinite(cell) else None)
    return stored


@cache
def decimals(column: str) -> tuple[int, int | None]:
    """The decimals to store and to show; None shows as many as the value needs."""
    parts = column.split("_")
    endings = ("_".join(parts[start:]) for start in range(len(parts)))
    return next((_DECIMALS[ending] for ending in endings if ending in _DECIMALS), (7, None))


def heading(column: str, language: Language) -> str:
    return Message(f"column.{column}").text(language)


def word(column: str, code: object, language: Language) -> str:
    """A code of ``column`` in the reader's words; any other value stays as it is."""
    if column == "unit":
        return unit_text(str(code), language)
    for start in _CODED.get(column, ()):
        area, name = f"{start}{code}".split(".", 1)
        if name in catalogue(area):
            return catalogue(area)[name][language]
    return str(code)


def unit_text(unit: str, language: Language) -> str:
    """A unit as it is printed.

    >>> unit_text("m3/h", "es"), unit_text("ea", "es")
    ('m³/h', 'pza')
    """
    if ", " in unit:  # one for each column of a table
        return ", ".join(unit_text(part, language) for part in unit.split(", "))
    if f"unit_{unit}" in catalogue("report"):
        return Message(f"report.unit_{unit}").text(language)
    return unit.replace("m3", "m³").replace("m2", "m²")


def figure(value: float) -> str:
    """A number of any size with the digits that a reader needs.

    >>> [figure(v) for v in (2502.64, 101.236, 0.9, 0.00412345, 200.0)]
    ['2502.6', '101.24', '0.9', '0.004123', '200']
    """
    size = abs(value)
    places = 1 if size >= 1000 else 2 if size >= 10 else 3 if size >= 0.1 else 4 if size >= 0.01 else 6
    text = f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")
    return text or "0"


def formatter(column: str) -> Callable[[Cell], str]:
    """How a reader sees the cells of a column."""
    places = decimals(column)[1]
    pattern = f"z.{places}f"  # z drops the sign of a negative zero

    def show(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return figure(cell) if places is None else format(cell, pattern)

    return show


def write_csv(sheet: Sheet, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(sheet.columns)
        inert = cache(_inert)
        writer.writerows([inert(c) if isinstance(c, str) else c for c in row] for row in sheet.rows)


def _inert(text: str) -> str:
    """Keep a spreadsheet from running a user's text as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text
