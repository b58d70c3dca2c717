"""The ``where`` filter: one SQL dialect for every format."""

import re
import sqlite3
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from modelgen.errors import InputError
from modelgen.inputs.formats.layers import Layer
from modelgen.inputs.project.reading import some
from modelgen.messages import msg
from modelgen.messages.causes import cause

_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)


def matching(layer: Layer, where: str) -> NDArray[np.bool_]:
    # SQLite takes an unknown "name" for a text, which would hide a misspelt attribute.
    condition = re.sub(r"""('[^']*')|"([^"]*)\"""", lambda m: m[1] or f"`{m[2]}`", where)
    used = {name.lower(): name for name in layer.fields if name and name.lower() in where.lower()}
    columns = [layer.fields[name].tolist() for name in used.values()]
    headings = ["_row INTEGER", *map(_heading, used.values(), columns)]
    count, known = len(layer.geometries), some(list(layer.fields), 40) or "—"
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(f"CREATE TABLE features ({', '.join(headings)})")
            marks = ", ".join("?" * len(headings))
            database.executemany(f"INSERT INTO features VALUES ({marks})", zip(range(count), *columns, strict=True))
            database.set_authorizer(lambda action, *_: sqlite3.SQLITE_OK if action in _ALLOWED else sqlite3.SQLITE_DENY)
            rows = [row for (row,) in database.execute(f"SELECT _row FROM features WHERE ({condition})")]
    except (sqlite3.Error, ValueError, OverflowError) as error:
        raise InputError(layer.path, "where", msg("input.where_invalid", reason=cause(error), known=known)) from None
    if not rows:
        raise InputError(layer.path, "where", msg("input.where_nothing", where=where))
    return np.isin(np.arange(count), rows)


def _heading(name: str, values: list[object]) -> str:
    """Numbers kept as text compare as numbers, but for codes such as 007."""
    is_code = any(isinstance(value, str) and re.match(r"0\d", value) for value in values)
    return f"`{name.replace('`', '``')}` {'TEXT' if is_code else 'NUMERIC'} COLLATE NOCASE"
