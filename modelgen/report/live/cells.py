"""The cells of the calculation sheet, before its columns have their letters."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from xlsxwriter.utility import xl_col_to_name

from modelgen.report.sheet import Cell

OWN_ROW = "\0"  # stands for the number of a cell's row until the row is written; no text can hold it
_ABSENT = "§"
_ABSENT_TERM = re.compile(f"[+-]{_ABSENT}")
_NAMED = re.compile(r"\[(\w+)(?:@(\d+))?\]")


@dataclass(slots=True)
class Formula:
    """In ``text``, ``[slope]`` is that column of the cell's own row, and ``[slope@7]`` that of row 7.

    ``value`` is the design's own figure, which shows until the book is recalculated.
    """

    text: str
    value: Cell


Row = dict[str, Cell | Formula]


def value_of(row: Row, name: str) -> float:
    cell = row.get(name)
    value = cell.value if isinstance(cell, Formula) else cell
    return value if isinstance(value, (float, int)) else 0.0


def letterer(names: list[str], same: Mapping[str, str]) -> Callable[[str], str]:
    """Gives a formula's text its cell references, in a sheet of these columns.

    ``same`` names the column that stands for one that is left out. Any other is all zeros, and drops out of sums.
    """
    letters = {name: xl_col_to_name(at) for at, name in enumerate(names)}
    letters = {name: letters[other] for name, other in same.items()} | letters

    def reference(match: re.Match[str]) -> str:
        return f"{letters[match[1]]}{match[2] or OWN_ROW}" if match[1] in letters else _ABSENT

    @cache  # most formulas are the same in every row
    def lettered(text: str) -> str:
        return _ABSENT_TERM.sub("", _NAMED.sub(reference, text))

    return lettered
