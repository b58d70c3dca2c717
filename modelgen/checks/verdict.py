"""From checks and runs to a status and its reasons."""

from collections import defaultdict
from collections.abc import Sequence

from modelgen.domain.exhibits import Notice
from modelgen.domain.outcome import Check, Run, Status
from modelgen.messages import Message, msg
from modelgen.rulebook import Criteria


def distrust_if_unbalanced(run: Run, criteria: Criteria) -> None:
    """A short run from set flows is judged by its flows instead: its volumes are too small to balance."""
    limit_pct, error_pct = criteria.number("max_continuity_error_pct"), run.continuity_error_pct
    if run.trouble is None and run.kind != "peak" and error_pct is not None and abs(error_pct) > limit_pct:
        run.trouble = msg("engine.continuity", error=error_pct, limit=limit_pct)


def verdict(
    checks: Sequence[Check], runs: Sequence[Run], obstacles: Sequence[Notice] = ()
) -> tuple[Status, list[Message]]:
    reasons = [obstacle.message for obstacle in obstacles]
    reasons += [msg("engine.untrusted", file=run.file, trouble=run.trouble) for run in runs if run.trouble]
    failed: dict[str, list[Check]] = defaultdict(list)
    for check in checks:
        if check.status == "fail":
            failed[check.rule].append(check)
    for rule, failures in failed.items():
        worst = max(failures, key=lambda check: abs((check.value or 0) - (check.limit or 0)))
        reasons.append(
            msg(
                "check.failed",
                rule=Message(f"rule.{rule}"),
                count=len(failures),
                element=worst.element,
                value=worst.value,
                limit=worst.limit,
                unit=f" {worst.unit}".rstrip(),
            )
        )
    return "infeasible" if obstacles else "noncompliant" if reasons else "compliant", reasons


def unevaluated_notices(checks: Sequence[Check]) -> list[Notice]:
    rules = {check.rule: check.note for check in checks if check.status == "not_evaluated"}
    return [
        Notice(msg("check.unevaluated", rule=Message(f"rule.{rule}"), why=why or "")) for rule, why in rules.items()
    ]
