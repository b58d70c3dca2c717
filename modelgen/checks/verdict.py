"""From checks and runs to a status and its reasons."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence

from modelgen.checks.serving_size import serving_sizes
from modelgen.domain.exhibits import Notice
from modelgen.domain.outcome import Check, Run, Status, precedence
from modelgen.messages import Message, msg
from modelgen.rulebook import ModelCriteria
from modelgen.rulebook.criteria import is_assumed


def distrust_if_unbalanced(run: Run, criteria: ModelCriteria, settling: bool = False) -> None:
    """A short run that is ``settling`` on set flows is judged by those: its volumes are too small to balance."""
    limit_pct, error_pct = criteria.max_continuity_error_pct.value, run.continuity_error_pct
    if run.trouble is None and not settling and error_pct is not None and abs(error_pct) > limit_pct:
        run.trouble = msg("engine.continuity", error=error_pct, limit=limit_pct)


def worst_first(checks: Iterable[Check]) -> list[Check]:
    """Flooding and surcharge lead; the rest keep their order."""
    return sorted(checks, key=lambda check: precedence(check.rule))


def verdict(
    checks: Sequence[Check], runs: Sequence[Run], obstacles: Sequence[Notice] = ()
) -> tuple[Status, list[Message]]:
    failed: dict[str, list[Check]] = defaultdict(list)
    for check in worst_first(check for check in checks if check.status == "fail"):
        failed[check.rule].append(check)
    reasons = [
        *(obstacle.message for obstacle in obstacles),
        *(_failure(failures) for rule, failures in failed.items() if precedence(rule) < 0),
        *serving_sizes(checks),
        *(msg("engine.untrusted", file=run.file, trouble=run.trouble) for run in runs if run.trouble),
        *(_failure(failures) for rule, failures in failed.items() if precedence(rule) == 0),
        *(msg("engine.blind", file=run.file, why=run.blind) for run in runs if run.blind),
    ]
    return "infeasible" if obstacles else "noncompliant" if reasons else "compliant", reasons


def _failure(failures: list[Check]) -> Message:
    worst = max(failures, key=lambda check: abs((check.value or 0) - (check.limit or 0)))
    if worst.rule == "pins":  # its figures say nothing without the pins that its note names
        return msg("pins.failed", count=len(failures), note=worst.note)
    value, limit = (float(f"{number or 0:.4g}") for number in (worst.value, worst.limit))
    if value == limit:  # rounding must not make it look met
        value, limit = worst.value or 0, worst.limit or 0
    rule, unit = Message(f"rule.{worst.rule}"), f" {worst.unit}".rstrip()
    failed = msg(
        "check.failed", rule=rule, count=len(failures), element=worst.element, value=value, limit=limit, unit=unit
    )
    return msg("check.both", first=failed, second=msg("standard.limit_assumed")) if is_assumed(worst.source) else failed


def assumed_rules(checks: Sequence[Check]) -> list[str]:
    """The rules that passed or failed against a limit that no source gives."""
    # Thousands of checks share one citation.
    cited = {(check.rule, id(check.source)): check for check in checks if check.status in ("pass", "fail")}
    return list(dict.fromkeys(check.rule for check in cited.values() if is_assumed(check.source)))


def unevaluated_notices(checks: Sequence[Check], explained: Container[str] = ()) -> list[Notice]:
    """One for each rule, with its commonest reason. Where only some elements lack it, it says how many.

    ``explained`` holds the keys of the reasons that another warning gives.
    """
    totals = Counter(check.rule for check in checks)
    gaps: dict[str, list[Check]] = defaultdict(list)
    for check in checks:
        if check.status == "not_evaluated" and not (check.note and check.note.key in explained):
            gaps[check.rule].append(check)
    notices = []
    for rule, rows in gaps.items():
        reasons = [row.note and row.note.key for row in rows]
        usual = rows[reasons.index(Counter(reasons).most_common(1)[0][0])]
        key = "check.unevaluated" if len(rows) == totals[rule] else "check.partly_unevaluated"
        name, why = Message(f"rule.{rule}"), usual.note or ""
        notices.append(Notice(msg(key, rule=name, why=why, count=len(rows), total=totals[rule], element=usual.element)))
    return notices
