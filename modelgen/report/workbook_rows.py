"""The rows under a worksheet's headings.

xlsxwriter makes the workbook, styles and headings. The rows are added here as text, because
xlsxwriter takes a second over the cells of a town.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from modelgen.report.live.cells import OWN_ROW, Formula
from modelgen.report.sheet import Cell

_DIMENSION = re.compile(r'<dimension ref="[^"]*"/>')
# What XML cannot hold, and text that Excel would take for the code of such a character.
_SPECIAL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_MAX_LETTERS = 32_767


Columns = Sequence[Sequence[Cell | Formula]]
Styles = Sequence[tuple[int, int]]  # for each column: of a plain value, and of a formula


def save_with_rows(book: BytesIO, tables: Mapping[int, tuple[Columns, Styles]], path: Path) -> None:
    """``tables`` gives, by a worksheet's position from 0, its cells and their styles."""
    parts = {f"xl/worksheets/sheet{at + 1}.xml": table for at, table in tables.items()}
    with ZipFile(book) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for entry in source.infolist():
            data = source.read(entry)
            if entry.filename in parts:
                data = _filled(data.decode(), *parts[entry.filename]).encode()
            target.writestr(entry, data, ZIP_DEFLATED, 3)


def _filled(xml: str, columns: Columns, styles: Styles) -> str:
    contents = lru_cache(maxsize=None, typed=True)(_contents)  # most values recur
    numbers = [str(row) for row in range(2, len(columns[0]) + 2)]
    written = []
    for at, (cells, (style, live_style)) in enumerate(zip(columns, styles, strict=True)):
        plain, live = (f'<c s="{number}" r="{xl_col_to_name(at)}' for number in (style, live_style))
        written.append(
            [
                ""
                if cell is None or cell == ""
                else f'{live}{row}"{_formula(cell, row)}</c>'
                if isinstance(cell, Formula)
                else f'{plain}{row}"{contents(cell)}</c>'
                for row, cell in zip(numbers, cells, strict=True)
            ]
        )
    rows = map("".join, zip(*written, strict=True))
    body = "".join([f'<row r="{row}">{cells}</row>' for row, cells in zip(numbers, rows, strict=True)])
    last = xl_rowcol_to_cell(len(numbers), len(styles) - 1)
    return _DIMENSION.sub(f'<dimension ref="A1:{last}"/>', xml).replace("</sheetData>", f"{body}</sheetData>")


def _contents(cell: float | str) -> str:
    return f' t="inlineStr">{_inline(cell)}' if isinstance(cell, str) else f"><v>{cell}</v>"


def _formula(cell: Formula, row: str) -> str:
    text = row.join(_around_rows(cell.text))
    if isinstance(cell.value, str):
        return f' t="str"><f>{text}</f><v>{escape(cell.value, False)}</v>'
    return f"><f>{text}</f><v>{cell.value}</v>"


@lru_cache(maxsize=64)  # most formulas are the same in every row
def _around_rows(formula: str) -> list[str]:
    return escape(formula, False).split(OWN_ROW)


def _inline(text: str) -> str:
    r"""An inline string is never a formula or a link.

    >>> _inline("<r>\x01")
    '<is><t xml:space="preserve">&lt;r&gt;_x0001_</t></is>'
    """
    text = _SPECIAL.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_MAX_LETTERS])
    return f'<is><t xml:space="preserve">{escape(text, False)}</t></is>'
