"""tables.xlsx: a summary, the live calculation, and the tables with units, number formats and repeated headings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from textwrap import shorten, wrap
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from modelgen.domain.columns import (
    Column,
)
from modelgen.domain.outcome import Cost, Outcome
from modelgen.messages import Language, Message, Text, msg, render
from modelgen.report.findings import Banner, RuleFindings, by_rule
from modelgen.report.live.calculation import Calculation
from modelgen.report.price_notes import price_notes, sourced_line
from modelgen.report.sheet import STATUSES, Sheet, heading, make_sheet, word
from modelgen.report.tables import checks_sheet
from modelgen.report.workbook_fit import WIDEST, fitted
from modelgen.report.workbook_rows import Columns, save_with_rows

_RULES: list[Column[RuleFindings]] = [
    Column("rule", lambda r: r.rule, words=("rule.",)),
    Column("status", lambda r: r.worst.status, words=STATUSES),
    Column("passed", lambda r: r.counts["pass"]),
    Column("checked", lambda r: sum(r.counts.values())),
    Column("worst_element", lambda r: r.worst.element, words=("live.element_",)),
    Column("value", lambda r: r.worst.value),
    Column("limit", lambda r: r.worst.limit),
    Column("unit", lambda r: r.worst.unit),
    Column("source", lambda r: r.worst.source),
]
_HEADING: dict[str, object] = {"bold": True, "text_wrap": True, "valign": "vcenter", "bg_color": "#DCE6F0", "bottom": 1}
_MARGIN_IN, _SUMMARY_LETTERS = 0.35, 90
_FORBIDDEN = re.compile(r"[\[\]:*?/\\']")  # in the name of a worksheet


def write_workbook(
    outcome: Outcome,
    verdict: Banner,
    sheets: Mapping[str, Sheet],
    live: Calculation | None,
    path: Path,
    language: Language,
) -> None:
    rest = dict(sheets)
    del rest["checks"]
    rules = by_rule(outcome.checks)
    missed = checks_sheet((check for rule in rules for check in rule.missed), language)
    headed = BytesIO()
    with Workbook(
        headed, {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}
    ) as workbook:
        book = _Book(workbook, outcome.project.name, language)
        book.lines(msg("report.table_summary").text(language), _summary(outcome, verdict, language))
        if live:
            book.calculation(live)
        book.table(rest.pop("pipes"))
        book.table(rest.pop("nodes"))
        connections = rest.pop("connections")
        book.table(connections.for_workbook().filled() if connections.rows else connections)
        book.table(make_sheet("rules", msg("report.table_rules"), _RULES, rules, language))
        book.table(replace(missed, title=msg("report.table_findings").text(language)))
        for name in ("quantities", "operating"):
            book.bill(rest.pop(name), outcome.cost)
        for sheet in rest.values():
            book.table(sheet)
        for sheet in live.referred if live else ():
            book.table(sheet)
    # A format has its number only once the workbook is closed.
    tables = {
        at: (cells, [(plain.xf_index or 0, computed.xf_index or 0) for plain, computed in styles])
        for at, (cells, styles) in book.tables.items()
    }
    save_with_rows(headed, tables, path)


def _summary(outcome: Outcome, verdict: Banner, language: Language) -> list[tuple[str, bool]]:
    """Its lines, and whether each is a heading."""
    cost, project = outcome.cost, outcome.project
    amounts = {name: getattr(cost, name) for name in ("currency", "capital", "annual", "present_worth")}
    costs = [msg("cli.cost", **amounts, note=""), sourced_line(cost)] if cost.quantities else []
    about = [msg("live.how", title=msg("live.title"), data=msg("live.data")), msg("live.limits")]
    parts: list[tuple[Text, list[Text]]] = [
        (project.name, [Message(f"term.{outcome.name}"), project.standard.title, *costs]),
        (verdict.headline, [*verdict.lines]),
        (msg("live.title"), [*about] if outcome.network.pipes else []),
        (msg("report.section_warnings"), [notice.message for notice in outcome.notices]),
    ]
    told = [(title, lines) for title, lines in parts if lines or title is verdict.headline]
    return [(render(line, language), not at) for title, lines in told for at, line in enumerate([title, *lines])]


class _Book:
    def __init__(self, workbook: Any, name: str, language: Language) -> None:
        self._workbook, self._name = workbook, name
        self._language = language
        self.tables: dict[int, tuple[Columns, list[tuple[Any, Any]]]] = {}  # whose rows are still to be written
        self._formats: dict[str, Any] = {}
        self._names: set[str] = set()
        self._total = workbook.add_format({"bold": True, "top": 1, "num_format": "#,##0.00"})

    def _worksheet(self, title: str) -> Any:
        """Excel wants names of at most 31 characters that differ in more than their case."""
        name = base = shorten(whole := _FORBIDDEN.sub(" ", title), 31, placeholder="") or whole[:31].strip()
        count = 1
        while name.casefold() in self._names:
            count += 1
            name = f"{base[:27]} {count}"
        self._names.add(name.casefold())
        page = self._workbook.add_worksheet(name)
        page.set_margins(_MARGIN_IN, _MARGIN_IN, 0.7, 0.6)
        page.set_header(f"&L{_in_header(self._name)}&R&A")
        page.set_footer(f"&C{msg('live.page').text(self._language)}")
        return page

    def _format(self, **properties: object) -> Any:
        """xlsxwriter numbers only the first of equal formats."""
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]

    def table(self, sheet: Sheet) -> None:
        sheet = sheet.in_words(self._language)
        page, styles = self._headed(sheet)
        page.autofilter(0, 0, len(sheet.cells[0]), len(sheet.columns) - 1)
        self.tables[page.index] = sheet.cells, [(style, style) for style in styles]

    def calculation(self, live: Calculation) -> None:
        """Its data are blue. It has no filter, since sorting would scramble the references between its rows."""
        page, styles = self._headed(live.headed)
        last = xl_col_to_name(len(styles) - 1)
        failed = {"type": "cell", "criteria": "==", "value": f'"{word("status", "fail", self._language)}"'}
        red = self._workbook.add_format({"font_color": "#C62828", "bold": True})
        page.conditional_format(f"{last}2:{last}{len(live.cells[0]) + 1}", failed | {"format": red})
        given = []
        for at, column in enumerate(live.headed.columns):
            blue = self._format(**self._look(column, False), font_color="#1F4FB2")
            is_text = any(isinstance(cell, str) for cell in live.headed.column(column.name))
            given.append(styles[at] if is_text else blue)
            if not is_text:  # a format is numbered only if a cell uses it
                page.set_column(len(styles) + at, len(styles) + at, None, blue)
        self.tables[page.index] = live.cells, list(zip(given, styles, strict=True))

    def _look(self, column: Column[Any], wraps: bool) -> dict[str, object]:
        pattern = "General" if column.places.shown is None else f"{0:.{column.places.shown}f}"
        return {
            "num_format": f"#,##{pattern}" if column.places.grouped else pattern,
            "text_wrap": wraps,
            "valign": "top",
        }

    def _headed(self, sheet: Sheet) -> tuple[Any, list[Any]]:
        """A worksheet with only its headings, and the format of each column."""
        page, styles = self._worksheet(sheet.title), []
        fit = fitted(sheet, self._language)
        page.set_row(0, fit.heading_pt)
        page.freeze_panes(1, 1)
        if sum(fit.widths) > _SUMMARY_LETTERS:
            page.set_landscape()
        page.hide_gridlines(0)
        page.fit_to_pages(fit.pages, 0)
        page.repeat_rows(0)
        if fit.pages > 1:
            page.repeat_columns(0)
        for at, column in enumerate(sheet.columns):
            styles.append(self._format(**self._look(column, fit.widths[at] >= WIDEST)))
            page.set_column(at, at, fit.widths[at], styles[-1])
            look = _HEADING | ({"rotation": 90, "align": "center", "valign": "bottom"} if fit.turned else {})
            page.write_string(0, at, heading(column.name, self._language), self._format(**look))
        return page, styles

    def bill(self, sheet: Sheet, cost: Cost) -> None:
        sheet = sheet.for_workbook().in_words(self._language)
        if self._language != "en":  # the codes of the items are English, so they are numbered instead
            sheet = sheet.with_rows([(str(number), *row[1:]) for number, row in enumerate(sheet.rows, 1)])
        quantity, price, amount_at = (
            xl_col_to_name(sheet.names.index(name)) for name in ("quantity", "unit_cost", "cost")
        )
        page, _ = self._headed(sheet)
        for row, cells in enumerate(sheet.rows, 1):
            for column, cell in enumerate(cells):
                # write_string never makes a formula or a link of a user's text.
                if isinstance(cell, str):
                    page.write_string(row, column, _plain(cell))
                elif cell is not None:
                    page.write_number(row, column, cell)
        amounts, last = sheet.column("cost"), len(sheet.rows) + 1
        for row, amount in enumerate(amounts, 2):
            page.write_formula(f"{amount_at}{row}", f"={quantity}{row}*{price}{row}", None, amount)
        total = msg("report.total", currency=cost.currency).text(self._language)
        page.write_string(f"{price}{last + 2}", total, self._total)
        formula = f"=SUM({amount_at}2:{amount_at}{last + 1})"
        page.write_formula(f"{amount_at}{last + 2}", formula, self._total, sum(amounts))
        for row, note in enumerate([*price_notes(cost), sourced_line(cost)], last + 4):
            page.write_string(f"A{row}", _plain(note.text(self._language)))

    def lines(self, title: str, lines: Iterable[tuple[str, bool]]) -> None:
        page = self._worksheet(title)
        page.fit_to_pages(1, 0)
        page.hide_gridlines(2)
        page.set_column(0, 0, _SUMMARY_LETTERS, self._format(num_format="General", text_wrap=True, valign="top"))
        bold = self._format(bold=True, font_size=13, text_wrap=True, bottom=1)
        for row, (line, is_heading) in enumerate(lines):
            page.write_string(row, 0, _plain(line), bold if is_heading else None)
            # Not every program fits a row to its text.
            lines_needed = len(wrap(line, int(_SUMMARY_LETTERS * (0.7 if is_heading else 1)))) or 1
            page.set_row(row, 12 + 18 * lines_needed if is_heading else 3 + 13.5 * lines_needed)


def _in_header(text: str) -> str:
    """There an ampersand starts a code, and Excel allows 255 characters."""
    return "".join(letter for letter in text[:100] if letter.isprintable()).replace("&", "&&")


def _plain(text: str) -> str:
    """xlsxwriter copies text between <r> and </r> into the file as markup."""
    return f"{text} " if text.endswith("</r>") else text
