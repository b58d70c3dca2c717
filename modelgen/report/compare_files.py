"""The files that ``compare`` writes."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

from modelgen.checks.infiltration import infiltration_notices
from modelgen.checks.selection import Advice
from modelgen.costs.sensitivity import PRICE_SWING, Scenario
from modelgen.domain.columns import (
    Column,
)
from modelgen.domain.exhibits import Table
from modelgen.domain.outcome import RUNS_LEFT_OUT, CheckStatus, Outcome, Verdict
from modelgen.domain.site import Project
from modelgen.messages import Language, Message, msg
from modelgen.processes.helper import aside
from modelgen.report.compare_choice import (
    CLOSE_PCT,
    Choice,
    break_even_line,
    break_even_table,
    choice_summary,
    households_table,
)
from modelgen.report.compare_figures import cost_bars, plan_legend, thumbnails
from modelgen.report.design_files import Shown, write_design
from modelgen.report.design_report import design_banner
from modelgen.report.findings import Banner
from modelgen.report.page import write_page
from modelgen.report.price_notes import price_notes
from modelgen.report.rerun import Rerun
from modelgen.report.reservations import RESERVATIONS
from modelgen.report.sheet import Sheet, make_sheet, table_sheet, write_csv
from modelgen.report.summary import daily_runs_left, design_summary, write_summary


@dataclass(frozen=True, slots=True)
class _Entrant:
    name: str
    outcome: Outcome
    reason: str
    figures: dict[str, Any]  # of its summary


# Of the winner's verdict.
_CAVEATS = ("report.assumed_limits", "footway.justify", "footway.unsurveyed", *RESERVATIONS)
_SYSTEMS: list[Column[_Entrant]] = [
    Column("system", lambda e: e.name),
    Column("status", lambda e: e.outcome.status),
    Column("reason", lambda e: e.reason),
    Column("capital", lambda e: e.figures.get("capital")),
    Column("annual", lambda e: e.figures.get("annual")),
    Column("present_worth", lambda e: e.figures.get("present_worth")),
    Column("present_worth_per_connection", lambda e: e.figures.get("present_worth_per_connection")),
    Column("household_present_worth", lambda e: e.figures.get("household_present_worth")),
    Column("max_depth_m", lambda e: e.figures.get("max_depth_m")),
    Column("energy_kwh_year", lambda e: e.figures.get("energy_kwh_year")),
    Column("verdict", lambda e: e.outcome.verdict),
    Column("sourced_pct", lambda e: e.figures.get("sourced_pct")),
]
_SENSITIVITY: list[Column[Scenario]] = [
    Column("change", lambda s: s.change),
    Column("winner", lambda s: _name(s.winner)),
    Column("margin_pct", lambda s: s.margin_pct),
]


@dataclass(frozen=True, slots=True)
class Contest:
    project: Project
    outcomes: dict[str, Outcome]
    rivals: list[str]  # the compliant ones, less a mixed design that is one of the others
    recommended: str | None
    scenarios: list[Scenario]
    advice: Advice
    choice: Choice | None  # None with fewer than two rivals

    @property
    def verdict(self) -> Verdict:
        if self.recommended:
            return self.outcomes[self.recommended].verdict
        found = {outcome.verdict for outcome in self.outcomes.values()}
        return "not_verified" if "not_verified" in found else "fails" if "fails" in found else "infeasible"


def _name(system: str) -> Message:
    return Message(f"term.{system}")


def _entrants(contest: Contest, language: Language) -> Iterator[_Entrant]:
    for system, outcome in contest.outcomes.items():
        summary = design_summary(outcome, language)
        same = outcome.status == "compliant" and system not in contest.rivals
        reason = msg("compare.single").text(language) if same else " ".join(summary["reasons"][:2])
        if outcome.name != system:
            reason = f"{msg('footway.is_simplified').text(language)} {reason}".rstrip()
        # What cannot be built has no cost worth comparing.
        figures = {} if outcome.status == "infeasible" else summary | summary["cost"]
        yield _Entrant(system, outcome, reason, figures)


def comparison_sheet(summary: dict[str, Any], language: Language) -> Sheet:
    columns: list[Column[dict[str, Any]]] = [Column(column.name, itemgetter(column.name)) for column in _SYSTEMS]
    return make_sheet("comparison", msg("compare.title"), columns, summary["systems"], language)


def _matrix(advice: Advice, language: Language) -> Table:
    columns: list[Column[tuple[str, str, Sequence[str]]]] = [
        Column("condition", lambda cell: Message(f"compare.{cell[0]}")),
        Column("other_condition", lambda cell: Message(f"compare.{cell[1]}")),
        Column("suited", lambda cell: " / ".join(Message(f"compare.short_{s}").text(language) for s in cell[2])),
    ]
    return Table("matrix", msg("compare.matrix"), columns, advice.cells)


def _recommendation(contest: Contest) -> Message:
    if contest.recommended is None:
        return msg("compare.none")
    cost, choice = contest.outcomes[contest.recommended].cost, contest.choice
    values = {"system": _name(contest.recommended), "worth": cost.present_worth, "currency": cost.currency}
    if choice is None:
        return msg("compare.only", **values)
    key = "compare.too_close" if choice.contenders else "compare.best"
    return msg(key, second=_name(choice.second), margin=choice.lead_pct, **values)


def _firmness(contest: Contest) -> Message:
    upsets = [scenario for scenario in contest.scenarios if scenario.winner != contest.recommended]
    if len(contest.rivals) < 2:
        return msg("compare.no_rival")
    if not upsets and (choice := contest.choice) and choice.contenders:
        return msg("compare.small_lead", least=CLOSE_PCT)
    if not upsets:
        return msg("compare.firm", swing=100 * PRICE_SWING)
    return msg(
        "compare.not_firm",
        count=len(upsets),
        total=len(contest.scenarios),
        change=upsets[0].change,
        winner=_name(upsets[0].winner),
    )


def _agreement(contest: Contest) -> list[Message]:
    """How each system that the matrix favours fared."""
    lines = []
    for system in contest.advice.favoured:
        outcome = contest.outcomes[system]
        if system == contest.recommended:
            return [msg("compare.matrix_agrees", system=_name(system))]
        if outcome.status != "compliant" or contest.recommended is None:
            lines.append(msg("compare.matrix_fails", system=_name(system), reason=outcome.reasons[0]))
        else:
            dearer = outcome.cost.present_worth / (contest.outcomes[contest.recommended].cost.present_worth or 1) - 1
            lines.append(msg("compare.matrix_dearer", system=_name(system), margin=100 * dearer))
    return lines or [msg("compare.matrix_silent")]


def _warnings(contest: Contest) -> list[Message]:
    shown = contest.outcomes[contest.recommended or "gravity"]
    costs = [outcome.cost for outcome in contest.outcomes.values() if outcome.cost.quantities]
    notes = {note.key: note for cost in costs for note in price_notes(cost)}
    if "prices.partly_assumed" in notes:
        notes.pop("report.indicative", None)
    # Groundwater weighs on the gravity sewers, whichever alternative wins.
    wet = infiltration_notices(contest.outcomes["gravity"].network, contest.project)
    others = [notice for notice in shown.notices if not wet or notice.message.key != wet[0].message.key]
    skipped = [  # of every system, since a run that was not made could have ruled a rival out
        msg("daily.of_system", system=Message(f"term.{outcome.name}"), what=notice.message)
        for outcome in contest.outcomes.values()
        for notice in outcome.notices
        if notice.message.key in RUNS_LEFT_OUT
    ]
    rest = (notice.message for notice in [*wet, *others] if notice.message.key not in RUNS_LEFT_OUT)
    return [*skipped, *notes.values(), *rest]


def comparison_summary(contest: Contest, language: Language) -> dict[str, Any]:
    closeness = choice_summary(contest.choice, language)
    return {
        "format": 1,
        "name": contest.project.name,
        "standard": contest.project.standard.name,
        "verdict": contest.verdict,
        "recommended": contest.recommended,
        "recommendation": _recommendation(contest).text(language),
        "firm": len(contest.rivals) > 0 and not closeness["too_close"],
        **closeness,
        "firmness": _firmness(contest).text(language),
        "matrix": contest.advice.favoured,
        "currency": contest.outcomes["gravity"].cost.currency,
        "systems": [{c.name: c.value(entrant) for c in _SYSTEMS} for entrant in _entrants(contest, language)],
        "trusted": all(outcome.verdict != "not_verified" for outcome in contest.outcomes.values()),
        "daily_runs_left": any(map(daily_runs_left, contest.outcomes.values())),
        "warnings": [warning.text(language) for warning in _warnings(contest)],
    }


def write_comparison(contest: Contest, folder: Path, language: Language, reruns: dict[str, Rerun]) -> None:
    alike: dict[object, dict[str, Outcome]] = {}
    # The helper begins with the first, so the largest are written here and need not be sent.
    for system, outcome in sorted(contest.outcomes.items(), key=lambda entry: len(entry[1].checks)):
        alike.setdefault(Shown.key(outcome), {})[system] = outcome
    designs = [aside(_write_alike, outcomes, folder, language, reruns) for outcomes in alike.values()]
    _write_own_files(contest, folder, language, reruns)
    for written in reversed(designs):
        written()


def _write_alike(outcomes: dict[str, Outcome], folder: Path, language: Language, reruns: dict[str, Rerun]) -> None:
    shown = Shown(next(iter(outcomes.values())), language)
    for system, outcome in outcomes.items():
        shutil.rmtree(folder / system, ignore_errors=True)  # a helper may have died halfway
        (folder / system).mkdir()
        write_design(outcome, folder / system, language, reruns.get(system), shown=shown)


def _write_own_files(contest: Contest, folder: Path, language: Language, reruns: dict[str, Rerun]) -> None:
    summary = comparison_summary(contest, language)
    write_csv(comparison_sheet(summary, language), folder / "comparison.csv")
    households, choice = households_table(contest.outcomes), contest.choice
    write_csv(table_sheet(households, language), folder / "households.csv")
    told = [message for system, rerun in reruns.items() for message in rerun.layouts.told(f"{system}/")]
    for system, rerun in reruns.items():
        told += (msg("output.in_folder", folder=system, told=message) for message in rerun.stale_checks)
    summary["warnings"][:0] = [message.text(language) for message in told]
    write_summary(summary, folder / "summary.json")
    verdicts = {system: design_banner(outcome) for system, outcome in contest.outcomes.items()}
    winner = verdicts.get(contest.recommended or "")
    headline = Message(f"report.verdict_{contest.verdict}")
    scenarios = contest.scenarios if len(contest.rivals) > 1 else []
    lines = [headline, _firmness(contest), *([break_even_line(choice)] if choice else [])]
    lines += [line for line in (winner.lines if winner else []) if line.key in _CAVEATS]
    tone: CheckStatus = (
        "fail" if winner is None else "warn" if summary["too_close"] and winner.tone == "pass" else winner.tone
    )
    write_page(
        "compare.html",
        folder / "report.html",
        language,
        contest=contest,
        summary=summary,
        verdict=Banner(tone, _recommendation(contest), lines),
        households=[households] if households.items else [],
        break_evens=[break_even_table(choice)] if choice and choice.break_evens else [],
        verdicts=verdicts,
        warnings=[*told, *_warnings(contest)],
        plans=thumbnails(contest.outcomes),
        plan_legend=plan_legend(language),
        bars=cost_bars(
            {s: o.cost for s, o in contest.outcomes.items() if o.status != "infeasible"}, contest.project.economy
        ),
        tests=[Table("sensitivity", msg("compare.sensitivity"), _SENSITIVITY, scenarios)] if scenarios else [],
        matrix=[_matrix(contest.advice, language)] if contest.advice.cells else [],
        agreement=_agreement(contest),
    )
