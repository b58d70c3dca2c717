"""The two worksheets that the calculation's formulas refer to: the design's data, and part-full flow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from modelgen.domain.columns import Column, Decimals
from modelgen.hydraulics.open_channel import manning_flow_lps, section
from modelgen.messages import Language, Text, msg, render
from modelgen.report.sheet import Cell, Sheet, unit_text
from modelgen.rulebook import Criterion
from modelgen.rulebook.criteria import Lookup

DATA_COLUMNS = ("criterion", "value", "second_value", "unit", "citation")
# Closer together where the curves bend most, so that interpolating between them errs by under 0.03 %.
_DEPTHS = np.r_[0:0.02:0.0005, 0.02:0.0995:0.001, 0.1:0.299:0.0025, 0.3:0.936:0.005, 0.938].round(4)
_PART_FULL = ("flow_share", "depth_ratio", "velocity_share", "radius_share")


@dataclass
class Data:
    """Grows as formulas ask for values. Each is listed once."""

    language: Language
    rows: list[list[Cell]] = field(default_factory=list)
    _first_rows: dict[object, int] = field(default_factory=dict)

    @cached_property
    def title(self) -> str:
        return msg("live.data").text(self.language)

    @cached_property
    def _sheet(self) -> str:
        return str(quote_sheetname(self.title))

    def value(self, label: Text, number: float, unit: str = "", source: Text = "") -> str:
        """The reference to a number's cell."""
        return f"{self._sheet}!$B${self._add(label, ((number, None),), unit, source) + 1}"

    def criterion(self, criterion: Criterion) -> str:
        assert isinstance(criterion.value, float | int | None)
        return self.value(criterion.label, criterion.value or 0.0, criterion.unit, criterion.citation)

    def table(self, label: Text, pairs: Sequence[Sequence[float]], unit: str = "", source: Text = "") -> list[str]:
        """The references to both columns of a table."""
        row = self._add(label, tuple(map(tuple, pairs)), unit, source)
        return [f"{self._sheet}!{xl_range_abs(row, column, row + len(pairs) - 1, column)}" for column in (1, 2)]

    def looked_up(self, table: Lookup, x: str) -> str:
        """A formula for ``table.at(x)``."""
        tops, values = self.table(table.label, table.value, table.unit, table.citation)
        return f"INDEX({values},MIN(SUMPRODUCT(--({tops}<{x}))+1,{len(table.value)}))"

    def _add(self, label: Text, pairs: tuple[tuple[float | None, ...], ...], unit: str, source: Text) -> int:
        key = getattr(label, "key", label), pairs
        if key not in self._first_rows:
            self._first_rows[key] = len(self.rows) + 1
            name, cited = render(label, self.language), render(source, self.language)
            self.rows.append([name, *pairs[0], unit_text(unit, self.language), cited])
            self.rows += [[None, *pair, None, None] for pair in pairs[1:]]
        return self._first_rows[key]

    def sheet(self) -> Sheet:
        columns: list[Column[None]] = [Column(name, lambda _: None, Decimals(9, None)) for name in DATA_COLUMNS]
        return Sheet("data", self.title, columns, []).with_rows(self.rows)


def interpolated(x: str, xs: str, ys: str) -> str:
    """A formula for the straight line between the two rows around ``x``, which must lie within ``xs``."""
    at = f"MIN(MATCH({x},{xs}),ROWS({xs})-1)"
    return f"FORECAST({x},INDEX({ys},{at}):INDEX({ys},{at}+1),INDEX({xs},{at}):INDEX({xs},{at}+1))"


def part_full_sheet(language: Language) -> Sheet:
    """A circle's flow, velocity and hydraulic radius at each depth, as shares of those of the full pipe."""
    (full_m2, full_m), full_lps = section(1, 1), manning_flow_lps(1, 1, 1)
    rows = []
    for depth in _DEPTHS.tolist():
        (area_m2, radius_m), share = section(1, depth), manning_flow_lps(1, 1, 1, depth) / full_lps
        rows.append([share, depth, share * full_m2 / area_m2 if depth else 0.0, radius_m / full_m])
    shares, *curves = np.array(rows).T
    # From each row to the next, a curve is the straight line a + b × share. The last row repeats the one before.
    lines = []
    for values in curves:
        slopes = np.diff(values) / np.diff(shares)
        slopes = np.r_[slopes, slopes[-1]]
        lines += [values - slopes * shares, slopes]
    names = [*_PART_FULL, *(f"{name}_{term}" for name in _PART_FULL[1:] for term in "ab")]
    columns: list[Column[None]] = [Column(name, lambda _: None, Decimals(9, 6)) for name in names]
    return Sheet(
        "part_full", msg("live.part_full").text(language), columns, np.array([shares, *curves, *lines]).tolist()
    )


def part_full(name: str, share: str, language: Language) -> str:
    """A formula for one column of that table, at a share of the full flow that it holds."""
    sheet, first = quote_sheetname(msg("live.part_full").text(language)), len(_PART_FULL)
    table = f"{sheet}!{xl_range_abs(1, 0, len(_DEPTHS), 3 * first - 3)}"
    a = first + 2 * _PART_FULL.index(name) - 1
    return f"(VLOOKUP({share},{table},{a})+{share}*VLOOKUP({share},{table},{a + 1}))"


MOST_SHARE = manning_flow_lps(1, 1, 1, 0.938) / manning_flow_lps(1, 1, 1)  # more than this fills the pipe
