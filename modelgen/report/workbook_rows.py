"""The rows under a worksheet's headings.

xlsxwriter makes the workbook, styles and headings. The rows are added here as text, because
xlsxwriter takes a second over the cells of a town.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache, partial
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from modelgen.report.live.cells import OWN_ROW, Formula
from modelgen.report.sheet import Cell, as_texts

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
    """A cell is written with ``OWN_ROW`` for its row, so that equal cells of a column have one text."""
    written = [_column(at, cells, *own) for at, (cells, own) in enumerate(zip(columns, styles, strict=True))]
    rows = (f'<row r="{OWN_ROW}">{"".join(cells)}</row>' for cells in zip(*written, strict=True))
    body = "".join([row.replace(OWN_ROW, str(number)) for number, row in enumerate(rows, 2)])
    last = xl_rowcol_to_cell(len(columns[0]), len(styles) - 1)
    return _DIMENSION.sub(f'<dimension ref="A1:{last}"/>', xml).replace("</sheetData>", f"{body}</sheetData>")


def _column(at: int, cells: Sequence[Any], style: int, live_style: int) -> list[str]:
    plain, live = (f'<c s="{number}" r="{xl_col_to_name(at)}{OWN_ROW}"' for number in (style, live_style))
    escaped = cache(partial(escape, quote=False))  # most formulas are the same in every row

    def value(cell: Cell) -> str:
        if cell is None or cell == "":
            return ""
        return f'{plain} t="inlineStr">{_inline(cell)}</c>' if isinstance(cell, str) else f"{plain}><v>{cell}</v></c>"

    def formula(cell: Formula) -> str:
        if isinstance(cell.value, str):
            return f'{live} t="str"><f>{escaped(cell.text)}</f><v>{escaped(cell.value)}</v></c>'
        return f"{live}><f>{escaped(cell.text)}</f><v>{cell.value}</v></c>"

    if Formula not in map(type, cells):
        return as_texts(cells, value)
    return [formula(cell) if isinstance(cell, Formula) else value(cell) for cell in cells]


def _inline(text: str) -> str:
    r"""An inline string is never a formula or a link.

    >>> _inline("<r>\x01")
    '<is><t xml:space="preserve">&lt;r&gt;_x0001_</t></is>'
    """
    text = _SPECIAL.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_MAX_LETTERS])
    return f'<is><t xml:space="preserve">{escape(text, False)}</t></is>'
