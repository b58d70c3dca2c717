"""The cell that says whether a pipe complies.

A rule is judged by formula where the sheet holds its value. Every other rule keeps the result that the design gave it.
"""

import math
from collections.abc import Sequence

from modelgen.checks.existing import ADVISORY_WHEN_OLD
from modelgen.domain.network import Pipe
from modelgen.domain.outcome import Check, CheckStatus
from modelgen.messages import Message
from modelgen.report.live.cells import Formula, Row, value_of
from modelgen.report.live.references import Data
from modelgen.report.readings import WORST_FIRST
from modelgen.report.sheet import word
from modelgen.rulebook import Standard

# rule → its criterion, the columns that may hold its value, the side of the limit, and the decimals compared
_LIVE = {
    "max_depth_ratio": ("max_depth_ratio", ("depth_ratio",), "<=", 3),
    "max_velocity": ("max_velocity_ms", ("velocity_ms",), "<=", 3),
    "min_velocity": ("min_velocity_ms", ("cleansing_velocity_ms", "velocity_ms"), ">=", 3),
    "tractive_stress": ("min_tractive_stress_pa", ("shear_pa",), ">=", 3),
    "min_slope": ("min_slope", ("slope",), ">=", 7),
    "min_cover": ("min_cover_m", ("cover_m",), ">=", 3),
    "min_diameter": ("min_diameter_mm", ("nominal_mm",), ">=", 1),
    "min_bore": ("min_inner_diameter_mm", ("diameter_mm",), ">=", 1),
    "vacuum_flow": ("max_flow_lps", ("design_flow_lps",), "<=", 6),
}


def result_cells(pipe: Pipe, row: Row, checks: Sequence[Check], standard: Standard, data: Data) -> Row:
    tests, live, others = [], [], []
    for check in checks:
        if test := _test(check, pipe, row, standard, data):
            tests.append(test)
            live.append(check.status)
        else:
            others.append(check.status)
    rest: CheckStatus = min(others, key=WORST_FIRST.index, default="pass" if live else "not_evaluated")
    fails, shown = (word("status", status, data.language) for status in ("fail", "fail" if "fail" in live else rest))
    formula = f'IF(AND({",".join(tests)}),[other_checks],"{fails}")' if tests else "[other_checks]"
    return {"other_checks": word("status", rest, data.language), "result": Formula(formula, shown)}


def _test(check: Check, pipe: Pipe, row: Row, standard: Standard, data: Data) -> str | None:
    """The condition that a mandatory rule sets, if the row holds the very value that was checked."""
    if check.rule not in _LIVE or check.status not in ("pass", "fail") or check.value is None or check.limit is None:
        return None
    key, columns, side, places = _LIVE[check.rule]
    criterion = section.entries.get(key) if (section := standard.sections.get(pipe.system)) is not None else None
    if criterion is None or not criterion.mandatory or (pipe.existing and check.rule in ADVISORY_WHEN_OLD):
        return None
    column = next((c for c in columns if c in row and math.isclose(value_of(row, c), check.value, abs_tol=1e-6)), None)
    if column is None:
        return None
    if check.rule == "min_slope" and "min_slope" in row:
        limit = "[min_slope]"
    elif check.rule == "vacuum_flow":
        limit = data.looked_up(standard.sav.max_flow_lps, "[nominal_mm]")
    else:
        limit = data.value(Message(f"rule.{check.rule}"), check.limit, check.unit, check.source)
    return f"ROUND([{column}]-{limit},{places}){side}0"
