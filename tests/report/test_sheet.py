"""A table's cells, as they are stored and written."""

import csv
import io
import math

import numpy as np
import pytest

from modelgen.domain.columns import Column, Decimals
from modelgen.messages import msg
from modelgen.report.sheet import csv_text, make_sheet


def sheet(cells):
    columns = [Column("value", lambda cell: cell, Decimals(2, 2)), Column("id", lambda _: "x")]
    return make_sheet("cells", "", columns, cells, "en")


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        ([1.004, np.float64(1.006), None, math.nan, -math.inf, -0.001], ["1.0", "1.01", "", "", "", "0.0"]),
        ([1, 1.0, True, None, 1.004], ["1", "1.0", "1", "", "1.0"]),
        ([msg("term.gravity"), "a", 2.345678, None], [msg("term.gravity").text("en"), "a", "2.35", ""]),
        (
            ["a,b", 'a"b', "a\nb", "a\rb", " a", "", "=1,2", "-3"],
            ["a,b", 'a"b', "a\nb", "a\rb", " a", "", "'=1,2", "-3"],
        ),
        ([], []),
    ],
)
def test_a_csv_reader_gets_back_each_cell(cells, texts):
    rows = list(csv.reader(io.StringIO(csv_text(sheet(cells)), newline="")))
    assert rows == [["value", "id"], *([text, "x"] for text in texts)]
