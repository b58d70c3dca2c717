"""The parts that reports share: findings, criteria, formulas, calculations and runs, as ``contents``."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from modelgen.domain.exhibits import Calculation, Exhibit, Step, Table
from modelgen.domain.outcome import Check, CheckStatus, Quantity, Run
from modelgen.messages import Language, Message, Text, catalogue, marked, render
from modelgen.report.contents import Badge, Block, Cell, Grid, Heading, Maths, Paragraph, Remarked
from modelgen.report.findings import RuleFindings, by_rule, value_and_limit
from modelgen.report.formulas import Formula
from modelgen.report.sheet import Sheet, figure, formatter, heading, table_sheet, unit_text
from modelgen.rulebook.criteria import Criterion, Rows, Switch

_UNEVALUATED_LISTED = 3  # such rows only repeat their reason


def fixed(value: float, places: int = 0) -> str:
    """Thousands are set apart by a narrow space, which no country reads as a decimal mark."""
    return f"{value:,.{places}f}".replace(",", "\u202f")


@dataclass(frozen=True, slots=True)
class Blocks:
    """Makes them in one language."""

    language: Language

    def say(self, key: str, /, **values: object) -> str:
        """A key without an area is one of ``report``."""
        return Message(key if "." in key else f"report.{key}", values).text(self.language)

    def text(self, text: Text | None) -> str:
        return render(text, self.language)

    def fixed(self, value: float, places: int = 0) -> str:
        return marked(fixed(value, places), self.language)

    def unit(self, unit: str) -> str:
        return unit_text(unit, self.language)

    def shown(self, value: float | bool | Text | Rows | None) -> str:
        """The value of a criterion or of a step in a calculation."""
        if isinstance(value, bool):
            return self.say("flag_1" if value else "does_not_apply")
        if isinstance(value, tuple):
            return marked("; ".join("\u00a0→\u00a0".join(map(figure, row)) for row in value), self.language)
        if isinstance(value, str) and f"choice_{value}" in catalogue("report"):
            return self.say(f"choice_{value}")
        if value is None or isinstance(value, Message | str):
            return self.text(value)
        return marked(figure(value), self.language)

    def headings(self, *columns: str) -> list[str]:
        return [heading(column, self.language) for column in columns]

    def badge(self, status: CheckStatus) -> Badge:
        return Badge(status, self.say(f"status_{status}"))

    def sheet(self, sheet: Sheet, title: str = "") -> Grid:
        sheet = sheet.in_words(self.language)
        cells = sheet.cells
        columns = [list(map(formatter(c, self.language), own)) for c, own in zip(sheet.columns, cells, strict=True)]
        numbers = [at for at, own in enumerate(cells) if not any(isinstance(cell, str) for cell in own)]
        rows = list(zip(*columns, strict=True))
        return Grid(title or sheet.title, self.headings(*sheet.names), rows, numbers, "data")

    def steps(self, steps: Sequence[Step], title: str = "") -> Grid:
        """A column of formulas or of sources that no step fills is left out."""
        columns: dict[str, list[Cell]] = {"description": [self.text(step.label) for step in steps]}
        if any(step.formula for step in steps):
            columns["formula"] = [Maths([marked(step.formula, self.language)]) for step in steps]
        columns["value"] = [self.shown(step.value) for step in steps]
        columns["unit"] = [self.unit(step.unit) for step in steps]
        if any(step.source for step in steps):
            columns["source"] = [Remarked("", self.text(step.source)) for step in steps]
        headings = [self.say("contents.formula" if name == "formula" else f"column.{name}") for name in columns]
        return Grid(title, headings, list(zip(*columns.values(), strict=True)), [list(columns).index("value")], "steps")

    def exhibits(self, exhibits: Iterable[Exhibit], listed: int | None = None) -> Iterator[Block]:
        """A table with a row for each lot is cut at ``listed`` rows."""
        for exhibit in exhibits:
            if isinstance(exhibit, Table):
                shown = replace(exhibit, items=exhibit.items[:listed])
                yield replace(self.sheet(table_sheet(shown, self.language)), named=True)
                if left := len(exhibit.items) - len(shown.items):
                    yield Paragraph(self.say("rows_elsewhere", count=left), "note")
            elif isinstance(exhibit, Calculation):
                yield replace(self.steps(exhibit.steps, self.text(exhibit.title)), named=True)
                if exhibit.note:
                    yield Paragraph(self.text(exhibit.note), "note")
            else:
                yield exhibit

    def findings(self, checks: Sequence[Check], listed: int = 25, explained: bool = True) -> Iterator[Block]:
        """One row for each rule, then the worst elements of the rules that were missed."""
        if not (rules := by_rule(checks)):
            yield Paragraph(self.say("no_checks"))
            return
        if explained:
            yield Paragraph(self.say("findings_note"), "note")
        rows: list[list[Cell]] = [
            [
                self.text(rule.name),
                self.badge(rule.worst.status),
                f"{rule.counts['pass']} / {sum(rule.counts.values())}",
                *self._measured(rule.worst),
                self.text(rule.worst.source),
            ]
            for rule in rules
        ]
        headings = self.headings("rule", "status", "passed", "worst_element", "value", "limit", "unit", "source")
        yield Grid(self.say("table_rules"), headings, rows, (2, 4, 5), "rules")
        for rule in rules:
            if rule.missed:
                yield from self._missed(rule, listed if rule.remedy else _UNEVALUATED_LISTED)

    def _missed(self, rule: RuleFindings, listed: int) -> Iterator[Block]:
        yield Heading(self.text(rule.name), self.badge(rule.worst.status))
        if rule.remedy:
            yield Paragraph(self.text(rule.remedy), "lead", self.say("remedy"))
        rows: list[list[Cell]] = [
            [*self._measured(check), self.badge(check.status), self.text(check.note)] for check in rule.missed[:listed]
        ]
        headings = self.headings("element", "value", "limit", "unit", "status", "note")
        yield Grid(self.say("contents.missed", rule=rule.name), headings, rows, (1, 2))
        if len(rule.missed) > listed:
            yield Paragraph(self.say("more_rows", count=len(rule.missed) - listed, file="checks.csv"), "note")

    def _measured(self, check: Check) -> list[str]:
        whole = (check.on, check.element) == ("model", "network")
        return [
            self.say("contents.network") if whole else check.element,
            *value_and_limit(check, self.language),
            self.unit(check.unit),
        ]

    def criteria(self, sections: Mapping[str, Iterable[Criterion]]) -> Iterator[Block]:
        """Each list is under the name of a section, or the key of a message."""
        for key, entries in sections.items():
            name = self.say(key if "." in key else f"term.{key}")
            rows: list[list[Cell]] = [
                [
                    self.text(c.label) if c.mandatory else Remarked(self.text(c.label), self.say("advisory")),
                    self.say(f"flag_{c.value:d}") if isinstance(c, Switch) else self.shown(c.stated),
                    self.unit(c.unit),
                    self.text(c.citation),
                ]
                for c in entries
            ]
            headings = self.headings("criterion", "value", "unit", "citation")
            yield Heading(name)
            yield Grid(self.say("contents.criteria_of", part=name), headings, rows, (1,), "criteria")

    def formulas(self, formulas: Sequence[Formula]) -> Iterator[Block]:
        rows: list[list[Cell]] = [
            [
                Remarked(self.text(formula.name), self.text(formula.source)),
                Maths(formula.written(self.language)),
                Remarked("", self.text(formula.symbols)),
            ]
            for formula in formulas
        ]
        headings = [self.say(key) for key in ("column.description", "contents.formula", "contents.symbols")]
        yield Paragraph(self.say("formulas_note"), "note")
        yield Grid(self.say("section_formulas"), headings, rows, style="formulas")

    def runs(self, runs: Sequence[Run]) -> Iterator[Block]:
        if not runs:
            yield Paragraph(self.say("not_simulated"))
            return
        rows: list[list[Cell]] = [
            [
                run.file,
                self.say(f"run_{run.kind}"),
                run.engine,
                self.fixed(run.hours, 1),
                "" if run.continuity_error_pct is None else self.fixed(run.continuity_error_pct, 2),
                Badge("fail", self.say("untrusted"), self.text(run.trouble)) if run.trouble else self.say("finished"),
            ]
            for run in runs
        ]
        headings = self.headings("file", "run", "engine", "hours", "continuity_error_pct", "result")
        yield Grid(self.say("contents.runs"), headings, rows, (3, 4))
        for run in runs:
            if run.exhibits:
                yield Heading(f"{self.say(f'run_{run.kind}')} ({run.file})")
                yield from self.exhibits(run.exhibits)

    def bill(self, title: str, quantities: Sequence[Quantity], total: float, currency: str) -> Iterator[Block]:
        rows: list[list[Cell]] = []
        groups = []
        for group in dict.fromkeys(quantity.group for quantity in quantities):
            items = [quantity for quantity in quantities if quantity.group == group]
            groups.append(len(rows))
            rows.append([self.say(f"term.{group}"), self.fixed(sum(item.cost for item in items), 2)])
            rows += [
                [
                    self.text(item.label),
                    self.say(f"payer_{item.payer}"),
                    self.unit(item.unit),
                    self.fixed(item.quantity, 2),
                    self.fixed(item.unit_cost, 2) + ("*" if item.assumed else "\u2007"),
                    self.fixed(item.cost, 2),
                ]
                for item in items
            ]
        rows.append([self.say("total", currency=currency), self.fixed(total, 2)])
        headings = self.headings("description", "payer", "unit", "quantity", "unit_cost", "cost")
        yield Heading(title)
        yield Grid(title, headings, rows, (3, 4, 5), "bill", {**dict.fromkeys(groups, "group"), len(rows) - 1: "total"})
        if any(quantity.assumed for quantity in quantities):
            yield Paragraph(self.say("prices.starred"), "note")
