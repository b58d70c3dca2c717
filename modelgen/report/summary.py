"""The figures of summary.json."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from modelgen.checks.verdict import assumed_rules
from modelgen.costs.price_file import load_prices
from modelgen.domain.exhibits import Notice
from modelgen.domain.outcome import RUNS_LEFT_OUT, Check, Outcome, Run, Status, verdict_of
from modelgen.domain.site import Project
from modelgen.messages import Language, Message, render
from modelgen.report.readings import check_counts, greatest_depth_m, works
from modelgen.rulebook import Standard

_GAPS = ("check.unevaluated", "check.partly_unevaluated", "daily.skipped")


class Judged(Protocol):
    """A design, a station or an imported model, once checked."""

    @property
    def status(self) -> Status: ...
    @property
    def reasons(self) -> Sequence[Message]: ...
    @property
    def checks(self) -> Sequence[Check]: ...
    @property
    def notices(self) -> Sequence[Notice]: ...


def verdict_summary(judged: Judged, standard: Standard, runs: Sequence[Run], language: Language) -> dict[str, Any]:
    """The keys that the summaries of all three share."""
    verdict = verdict_of(judged.status, judged.checks, runs)
    return {
        "format": 1,
        "standard": standard.name,
        "status": judged.status,
        "verdict": verdict,
        "trusted": verdict != "not_verified",
        "reasons": [reason.text(language) for reason in judged.reasons],
        "assumed_limits": assumed_rules(judged.checks),
        "checks": check_counts(judged.checks),
        "runs": _run_summaries(runs, language),
        "warnings": [notice.message.text(language) for notice in judged.notices],
        "gaps": [notice.message.text(language) for notice in judged.notices if notice.message.key in _GAPS],
    }


def design_summary(outcome: Outcome, language: Language) -> dict[str, Any]:
    network, cost = outcome.network, outcome.cost
    unserved = sum(connection.status == "unserved" for connection in network.connections)
    pipes, served = [pipe for pipe in network.pipes.values() if not pipe.existing], len(network.connections) - unserved
    return {
        **verdict_summary(outcome, outcome.project.standard, outcome.runs, language),
        "name": outcome.project.name,
        "system": outcome.system,
        "daily_runs_left": daily_runs_left(outcome),
        "crs": outcome.project.crs,
        "parcels": {
            "total": len(network.connections),
            "served": served,
            "unserved": unserved,
        },
        "pumped_parcels": sum(connection.status == "pumped" for connection in network.connections),
        **works(network, existing=False),
        "existing": works(network, existing=True),
        "excavation_m3": _rounded(cost.excavation_m3, 2),
        # Of the pipes: a wet well reaches below the sewer, and the depth limit is not about it.
        "max_depth_m": _rounded(max(map(greatest_depth_m, pipes), default=0.0), 3),
        "energy_kwh_year": _rounded(cost.energy_kwh_year, 1),
        "cost": {
            "currency": cost.currency,
            "capital": _rounded(cost.capital, 2),
            "annual": _rounded(cost.annual, 2),
            "present_worth": _rounded(cost.present_worth, 2),
            "household_present_worth": _rounded(cost.household_present_worth, 2),
            "present_worth_per_connection": _rounded(cost.present_worth / served if served else None, 2),
            "indicative": cost.indicative,
            "sourced_pct": _rounded(cost.sourced_pct, 1),
            "capital_sourced_pct": _rounded(cost.capital_sourced_pct, 1),
            "prices_id": _prices_id(outcome.project),
        },
    }


def daily_runs_left(outcome: Outcome) -> bool:
    """Whether ``run="day"`` would simulate more than was."""
    told = any(notice.message.key in RUNS_LEFT_OUT for notice in outcome.notices)
    return told or 0 < len(outcome.runs) < len(outcome.models)


def _prices_id(project: Project) -> str:
    """The same for two results whose costs can be compared."""
    book = load_prices(project.prices_path, project.price_tables)
    terms = json.dumps([book.groups, project.economy.model_dump()], sort_keys=True, default=dict)
    return hashlib.sha256(terms.encode()).hexdigest()[:12]


def _run_summaries(runs: Iterable[Run], language: Language) -> list[dict[str, Any]]:
    return [
        {
            "file": run.file,
            "engine": run.engine,
            "seconds": _rounded(run.seconds, 2),
            "kind": run.kind,
            "hours": _rounded(run.hours, 2),
            "continuity_error_pct": _rounded(run.continuity_error_pct, 3),
            "unconverged_pct": run.unconverged_pct,
            "inflow_m3": _rounded(run.inflow_m3, 3),
            "trouble": render(run.trouble, language) or None,
        }
        for run in runs
    ]


def write_summary(summary: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(summary, ensure_ascii=False, indent=2) + "\n", encoding="utf-8", newline="\n")


def _rounded(value: float | None, places: int) -> float | None:
    """JSON has no NaN, which a failed run may report."""
    return round(float(value), places) if value is not None and math.isfinite(value) else None
