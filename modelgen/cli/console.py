"""What the commands print."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

from modelgen.messages import Language, Message, msg

_LISTED = 8
_GAPS_LISTED = 3
_CHANGES_LISTED = 20


@contextmanager
def progress(quiet: bool) -> Iterator[Callable[[str, float | None], None]]:
    """A live bar on a terminal; in a log, a line for each step and each tenth of a long one."""
    if quiet:
        yield lambda text, fraction: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda text, fraction: bar.update(task, description=text, completed=min(fraction or 0, 0.99))
    else:
        shown: set[str] = set()

        def log(text: str, fraction: float | None) -> None:
            tenths = int((fraction or 0) * 10)
            line = f"{text}: {tenths * 10} %" if tenths else f"{text}..."
            if line not in shown:
                shown.add(line)
                print(line, file=sys.stderr, flush=True)

        yield log


def show_verdict(summary: Mapping[str, Any], language: Language) -> None:
    print(Message(f"cli.{summary['verdict']}").text(language))
    _show_list(summary["reasons"], language)
    _show_list(_gaps(summary), language, _GAPS_LISTED)
    print(msg("cli.checks", **summary["checks"]).text(language))
    if summary.get("assumed_limits"):
        print(msg("cli.assumed_limits", count=len(summary["assumed_limits"])).text(language))


def show_connection(summary: Mapping[str, Any]) -> None:
    if "connection" in summary:
        headline, *lines = summary["connection"]["text"]
        print(headline, *(f"  - {line}" for line in lines), sep="\n")


def show_ending(summary: Mapping[str, Any], folder: Path, language: Language) -> None:
    if warnings := [warning for warning in summary["warnings"] if warning not in _gaps(summary)]:
        print(msg("cli.warnings").text(language))
        _show_list(warnings, language)
    if summary.get("daily_runs_left"):
        print(msg("daily.how").text(language))
    print(msg("cli.report", path=folder / "report.html").text(language))


def show_design(summary: Mapping[str, Any], folder: Path, language: Language) -> None:
    show_verdict(summary, language)
    cost = summary["cost"]
    parcels = [msg("cli.parcels", **summary["parcels"], **summary)] if summary["parcels"]["total"] else []
    print(*(part.text(language) for part in (*parcels, msg("cli.design", **summary))))
    if any(summary["existing"].values()):
        print(msg("existing.totals", **summary["existing"]).text(language))
    note = msg("prices.in_brief", share=cost["sourced_pct"]) if cost["sourced_pct"] else msg("cli.indicative")
    print(msg("cli.cost", **cost, note=note).text(language))
    if "changes" in summary:
        print(f"{msg('changes.title').text(language)}:")
        _show_list(summary["changes"]["text"], language, _CHANGES_LISTED)
    show_ending(summary, folder, language)


def show_station(summary: Mapping[str, Any], folder: Path, language: Language) -> None:
    show_verdict(summary, language)
    print(msg("station.in_brief", **summary["station"]).text(language))
    show_ending(summary, folder, language)


def show_comparison(summary: Mapping[str, Any], folder: Path, language: Language) -> None:
    print(summary["recommendation"])
    print(Message(f"cli.{summary['verdict']}").text(language))
    width = max(9, *(len(row["system"]) + 2 for row in summary["systems"]))
    for row in summary["systems"]:
        status = Message(f"compare.{row['verdict']}").text(language)
        amount = msg("cli.worth", worth=row["present_worth"], currency=summary["currency"])
        worth = "" if row["present_worth"] is None else amount.text(language)
        if worth:
            worth += msg("prices.in_table", share=row["sourced_pct"]).text(language)
        print(f"  {row['system']:<{width}}{status:<25}{worth}".rstrip())
    print(*filter(None, [summary["firmness"], summary["break_even_text"]]), sep="\n")
    show_ending(summary, folder, language)


def show_verdicts(summary: Mapping[str, Any], folder: Path, language: Language) -> None:
    rows = [(row["model"], Message(f"batch.{row['verdict']}").text(language), row) for row in summary["models"]]
    name_width, verdict_width = (max(len(row[at]) for row in rows) for at in (0, 1))
    for name, verdict, row in rows:
        print(f"{name:<{name_width}}  {verdict:<{verdict_width}}  {row['reason']}".rstrip())
    print(summary["tally"])
    show_ending(summary, folder, language)


def show_standards(rows: Sequence[Mapping[str, Any]], language: Language) -> None:
    if "section" not in rows[0]:
        width = max(len(row["name"]) for row in rows)
        for row in rows:
            print(f"{row['name']:<{width}}  {row['title']}")
        return
    from modelgen.report.sheet import unit_text

    for section, criteria in groupby(rows, key=lambda row: row["section"]):
        print(f"\n[criteria.{section}]")
        for row in criteria:
            notes = [row["source"], Message(f"standard.{row['basis']}").text(language)]
            notes.append("" if row["mandatory"] else msg("cli.advisory").text(language))
            unit = f" ({unit_text(row['unit'], language)})" if row["unit"] else ""
            print(f"{row['key']} = {row['value']}  # {row['description']}{unit}. {'; '.join(filter(None, notes))}")


def _gaps(summary: Mapping[str, Any]) -> Sequence[str]:
    """The warnings that explain the verdict, which would else be lost at the end of a long list."""
    return summary.get("gaps", ()) if summary.get("verdict") == "partly_verified" else ()


def _show_list(lines: Sequence[str], language: Language, most: int = _LISTED) -> None:
    for line in lines[:most]:
        print(f"  - {line}")
    if len(lines) > most:
        print(f"  - {msg('cli.more', count=len(lines) - most).text(language)}")
