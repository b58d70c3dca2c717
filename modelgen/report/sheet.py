"""A table of plain values, from which the CSV file, workbook, GIS layer and report all take theirs."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from io import StringIO
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from modelgen.domain.columns import (
    Column,
    Item,
)
from modelgen.domain.exhibits import Table
from modelgen.messages import Language, Message, Text, catalogue, marked, render, template

Cell = float | str | None

# The starts of the messages that translate a code.
KINDS = ("report.pipe_", "term.")
STATUSES = ("report.status_",)
STATES = ("existing.state_",)
_LEGENDS = {"material": ("report.choice_",), "kind": KINDS, "status": STATUSES, "state": STATES, "system": ("term.",)}
_QUOTED = re.compile(r'[,"\r\n]')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    """Numbers are rounded as stored and finite; messages are already in one language."""

    name: str
    title: str
    columns: Sequence[Column[Any]]
    cells: Sequence[Sequence[Cell]]  # column by column, as nearly everything reads them

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.cells, strict=True))

    def column(self, name: str) -> Sequence[Any]:
        return self.cells[self.names.index(name)]

    def with_rows(self, rows: Sequence[Sequence[Cell]]) -> "Sheet":
        return replace(self, cells=[[row[at] for row in rows] for at in range(len(self.columns))])

    def select(self, columns: Sequence[Column[Any]]) -> "Sheet":
        """Only some of its columns, in their order."""
        return replace(self, columns=columns, cells=[self.column(column.name) for column in columns])

    def where(self, name: str, wanted: Callable[[Cell], bool]) -> "Sheet":
        """Only the rows whose cell in one column is wanted."""
        kept = list(map(wanted, self.column(name)))
        return replace(self, cells=[list(compress(cells, kept)) for cells in self.cells])

    def filled(self) -> "Sheet":
        """Only the columns that hold any value."""
        return self.select([c for c in self.columns if any(cell not in (None, "") for cell in self.column(c.name))])

    def for_report(self) -> "Sheet":
        """The columns that have a place in the report and hold any value; the state only where it tells something."""
        shown = [c for c in self.columns if c.report and (c.name != "state" or "existing" in self.column("state"))]
        return self.select(sorted(shown, key=lambda c: c.report or 0)).filled()

    def for_workbook(self) -> "Sheet":
        """The columns that have a place in the workbook."""
        return self.select(sorted((c for c in self.columns if c.workbook), key=lambda c: c.workbook or 0))

    def in_words(self, language: Language) -> "Sheet":
        """The same table for a reader, with codes such as ``force_main`` spelt out."""
        columns = []
        for column, cells in zip(self.columns, self.cells, strict=True):
            if column.words or column.name == "unit":
                words = {
                    code: _spelt(code, column.words, language) if column.words else unit_text(str(code), language)
                    for code in set(cells) - {None}
                }
                cells = list(map(words.get, cells))
            columns.append(cells)
        return replace(self, cells=columns)


def make_sheet(
    name: str, title: Text, columns: Sequence[Column[Item]], items: Iterable[Item], language: Language
) -> Sheet:
    """Fill a table.

    Args:
        name: That of its file or layer.
        title: That of its worksheet.
        columns: How each cell is got and rounded.
        items: One for each row.
        language: That of the title, and of cells that are messages.

    Returns:
        The table, with its values as they are stored.
    """
    listed = list(items)
    cells = [_stored(list(map(column.value, listed)), column.places.stored, language) for column in columns]
    return Sheet(name, render(title, language), columns, cells)


def table_sheet(table: Table, language: Language) -> Sheet:
    return make_sheet(table.name, table.title, table.columns, table.items, language)


def _stored(cells: list[Any], places: int, language: Language) -> list[Cell]:
    kinds = set(map(type, cells))
    if any(issubclass(kind, Message) for kind in kinds):
        # The same message object recurs down a column.
        messages = {id(cell): cell for cell in cells if isinstance(cell, Message)}
        texts = {key: message.text(language) for key, message in messages.items()}
        cells = [texts.get(id(cell), cell) for cell in cells]
    if all(issubclass(kind, str | Message | None) for kind in kinds):
        return cells
    if all(issubclass(kind, float | None) for kind in kinds):
        return _rounded(cells, places)
    numbers = iter(_rounded([cell for cell in cells if not isinstance(cell, (str, int))], places))
    return [cell if isinstance(cell, str) else int(cell) if isinstance(cell, int) else next(numbers) for cell in cells]


def _rounded(numbers: list[float | None], places: int) -> list[Cell]:
    """One that is not finite becomes None."""
    with np.errstate(all="ignore"):
        rounded = np.array(numbers, float).round(places) + 0.0  # adding zero turns -0.0 into 0.0
    cells = rounded.astype(object)
    cells[~np.isfinite(rounded)] = None
    return list(cells)


def as_texts(cells: Sequence[Cell], text: Callable[[Cell], str]) -> list[str]:
    """Most cells recur down their column, and each distinct one is put into text once."""
    if {int, float} <= set(map(type, cells)):  # 1 and 1.0 are one key, and two texts
        return list(map(lru_cache(maxsize=None, typed=True)(text), cells))
    texts = {cell: text(cell) for cell in set(cells)}
    return [texts[cell] for cell in cells]


def heading(column: str, language: Language) -> str:
    return Message(f"column.{column}").text(language)


def word(column: str, code: object, language: Language) -> str:
    """A code in the reader's words, for a legend; a value of a column without codes stays as it is."""
    return _spelt(code, _LEGENDS.get(column, ()), language)


def _spelt(code: object, starts: Sequence[str], language: Language) -> str:
    for start in starts:
        area, name = f"{start}{code}".split(".", 1)
        if name in catalogue(area):
            return template(f"{area}.{name}", language)
    return str(code)


def unit_text(unit: str, language: Language) -> str:
    """A unit as it is printed.

    >>> unit_text("m3/h", "es"), unit_text("ea", "es")
    ('m³/h', 'pza')
    """
    if ", " in unit:  # one for each column of a table
        return ", ".join(unit_text(part, language) for part in unit.split(", "))
    if "/" in unit:
        return "/".join(unit_text(part, language) for part in unit.split("/"))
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


def formatter(column: Column[Any], language: Language) -> Callable[[Cell], str]:
    """How a reader sees the cells of a column."""
    places = column.places.shown
    pattern = f"z.{places}f"  # z drops the sign of a negative zero

    @cache
    def show(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return marked(figure(cell) if places is None else format(cell, pattern), language)

    return show


def write_csv(sheet: Sheet, path: Path) -> None:
    path.write_text(csv_text(sheet), encoding="utf-8", newline="")


def csv_text(sheet: Sheet) -> str:
    rows = zip(*(as_texts(cells, _field) for cells in sheet.cells), strict=True)
    return "\n".join([",".join(map(_field, sheet.names)), *map(",".join, rows), ""])


def _field(cell: Cell) -> str:
    """A cell as a CSV file holds it.

    >>> print(*map(_field, [0.5, None, "PV1", 'Calle "A", 2', "=1+1"]), sep="|")
    0.5||PV1|"Calle ""A"", 2"|'=1+1
    """
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if not _QUOTED.search(cell := _inert(cell)):
        return cell
    csv.writer(line := StringIO()).writerow([cell])
    return line.getvalue().removesuffix("\r\n")


def _inert(text: str) -> str:
    """Keep a spreadsheet from running a user's text as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text
