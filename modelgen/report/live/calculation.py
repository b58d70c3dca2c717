"""The calculation sheet: a row for each pipe, from the heads down."""

from collections import defaultdict
from dataclasses import dataclass

from modelgen.domain.columns import NOMINAL, PEOPLE, SLOPE, SMALL_FLOW, Column, Decimals
from modelgen.domain.network import Pipe
from modelgen.domain.outcome import Check, Outcome
from modelgen.messages import Language, msg
from modelgen.report.live.cells import Formula, Row, letterer, value_of
from modelgen.report.live.flows import FlowCells
from modelgen.report.live.hydraulics import PipeCells
from modelgen.report.live.references import Data, part_full_sheet
from modelgen.report.live.result import result_cells
from modelgen.report.sheet import Cell, Sheet

_TWO, _THREE = Decimals(4, 2), Decimals(5, 3)
# In their order. None: the decimals of the unit.
_COLUMNS: dict[str, Decimals | None] = {
    **dict.fromkeys(("id", "from", "to", "length_m")),
    **{"own_people": PEOPLE, "people": PEOPLE, "other_lps": SMALL_FLOW, "unpeaked_lps": SMALL_FLOW},
    **{"mean_flow_lps": SMALL_FLOW, "peaked_lps": SMALL_FLOW, "peak_factor": _TWO},
    **dict.fromkeys(("own_fixed_lps", "fixed_lps", "design_flow_lps")),
    **dict.fromkeys(("ground_up_m", "ground_down_m", "invert_up_m", "invert_down_m")),
    **{"slope": SLOPE, "diameter_mm": None, "nominal_mm": NOMINAL, "manning_n": _THREE, "dip_m": None, "cover_m": None},
    **{"full_flow_lps": None, "flow_share": _THREE, "depth_ratio": _TWO, "velocity_ms": None},
    **{"steady_lps": None, "cleansing_lps": None, "cleansing_velocity_ms": None, "shear_pa": _TWO, "min_slope": SLOPE},
    **dict.fromkeys(("other_checks", "result")),
}
_ONLY_IF_ANY = ("other_lps", "unpeaked_lps", "own_fixed_lps", "fixed_lps", "dip_m", "steady_lps")


@dataclass(frozen=True, slots=True)
class Calculation:
    headed: Sheet  # with the values of the cells
    cells: list[list[Cell | Formula]]  # column by column
    referred: list[Sheet]  # what the formulas read


def calculation(outcome: Outcome, language: Language) -> Calculation:
    data = Data(language)
    rows = _rows(outcome, data)
    names = [name for name in _COLUMNS if _is_needed(name, rows)]
    lettered, cells = letterer(names, {"peaked_lps": "mean_flow_lps"}), [[row.get(n) for row in rows] for n in names]
    for formula in (cell for column in cells for cell in column if isinstance(cell, Formula)):
        formula.text = lettered(formula.text)
    columns: list[Column[None]] = [Column(name, lambda _: None, _COLUMNS[name]) for name in names]
    values = [[cell.value if isinstance(cell, Formula) else cell for cell in column] for column in cells]
    referred = [data.sheet(), *([part_full_sheet(language)] if "depth_ratio" in names else [])]
    return Calculation(Sheet("calculation", msg("live.title").text(language), columns, values), cells, referred)


def _rows(outcome: Outcome, data: Data) -> list[Row]:
    network, project = outcome.network, outcome.project
    flows, hydraulics = FlowCells(project, data), PipeCells(network, project, data)
    checks: dict[str, list[Check]] = defaultdict(list)
    for check in outcome.checks:
        if check.on == "pipe":
            checks[check.element].append(check)
    arriving: dict[str, list[tuple[Pipe, int]]] = defaultdict(list)
    rows = []
    for number, pipe in enumerate(_line_by_line(outcome), 2):
        cover_m = next((check.value for check in checks[pipe.id] if check.rule == "min_cover"), None)
        row: Row = {"id": pipe.id, "from": pipe.start, "to": pipe.end}
        row |= flows.cells(pipe, arriving[pipe.start]) | hydraulics.cells(pipe, cover_m)
        rows.append(row | result_cells(pipe, row, checks[pipe.id], project.standard, data))
        arriving[pipe.end].append((pipe, number))
    return rows


def _line_by_line(outcome: Outcome) -> list[Pipe]:
    """As an engineer lists them: down one line, with each branch just before the pipe that takes it."""
    incoming, outgoing = outcome.network.incoming(), outcome.network.outgoing()
    waiting, order = [pipe for pipe in outcome.network.pipes.values() if pipe.end not in outgoing], []
    while waiting:
        order.append(waiting.pop())
        waiting += sorted(incoming[order[-1].start], key=lambda pipe: -pipe.mean_flow_lps)
    return order[::-1]


def _is_needed(name: str, rows: list[Row]) -> bool:
    if name == "peaked_lps":  # most often it is the whole of the mean
        return any(name in row and abs(value_of(row, name) - value_of(row, "mean_flow_lps")) > 1e-9 for row in rows)
    if name in _ONLY_IF_ANY:
        return any(value_of(row, name) for row in rows)
    return any(name in row for row in rows)
