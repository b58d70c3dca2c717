"""Every file of a design."""

import gc
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from modelgen.domain.exhibits import Notice
from modelgen.domain.gdal_files import writing_package
from modelgen.domain.outcome import Outcome
from modelgen.messages import Language
from modelgen.processes.helper import aside
from modelgen.report.background import background
from modelgen.report.cad_plan import Title, cad_plan
from modelgen.report.calculations.tanks import tank_exhibits
from modelgen.report.changes import changes_summary
from modelgen.report.design_report import design_banner, design_contents
from modelgen.report.geopackage import layout_package, network_package
from modelgen.report.live.calculation import Calculation, calculation
from modelgen.report.page import write_page
from modelgen.report.plan import design_plan
from modelgen.report.profile_drawing import page_profiles
from modelgen.report.profiles import network_profiles
from modelgen.report.readings import trusted_run
from modelgen.report.rerun import Rerun
from modelgen.report.sheet import Sheet, csv_text
from modelgen.report.summary import design_summary, write_summary
from modelgen.report.tables import design_sheets
from modelgen.report.workbook import write_workbook
from modelgen.report.written_result import written_result


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Writing makes a million tuples and no garbage worth finding; looking takes a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Shown:
    """What the files show of a judged network, whichever system proposed it: a mixed sewer is often another's."""

    def __init__(self, outcome: Outcome, language: Language) -> None:
        self._outcome, self._language = outcome, language
        self.backdrop = background(outcome.project)
        self.profiles = network_profiles(outcome.network, trusted_run(outcome, "peak"))
        self.figures = aside(page_profiles, self.profiles, language)

    @staticmethod
    def key(outcome: Outcome) -> Hashable:
        """Equal for those that show the same. A solids-free design lists its tanks even if it has no pipe."""
        return id(outcome.network), bool(tank_exhibits(outcome))

    @cached_property
    def sheets(self) -> dict[str, Sheet]:
        return design_sheets(self._outcome, self._language)

    @cached_property
    def tables(self) -> dict[str, bytes]:
        return {f"{name}.csv": csv_text(sheet).encode() for name, sheet in self.sheets.items()}

    @cached_property
    def calculation(self) -> Calculation | None:
        return calculation(self._outcome, self._language) if self._outcome.network.pipes else None


@_collector_paused()
def write_design(
    outcome: Outcome,
    folder: Path,
    language: Language,
    rerun: Rerun | None = None,
    submission: bool = False,
    shown: Shown | None = None,
) -> None:
    """Write into ``folder``, which exists and is empty. ``rerun`` tells of the one that the files will move to."""
    rerun, shown = rerun or Rerun(), shown or Shown(outcome, language)
    outcome = replace(outcome, notices=[*map(Notice, rerun.layouts.told()), *outcome.notices])
    verdict, backdrop, profiles = design_banner(outcome), shown.backdrop, shown.profiles
    drawing = aside(cad_plan, outcome.network, Title.of(outcome, verdict, language), backdrop, profiles, language)
    packages = []
    if rerun.layouts.written:
        packages.append(writing_package(folder / rerun.layouts.written, layout_package(outcome.layout, language)))
    for name, text in outcome.models.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    sheets = shown.sheets
    packages.append(writing_package(folder / "network.gpkg", network_package(outcome, sheets, language)))
    for name, table in shown.tables.items():
        (folder / name).write_bytes(table)
    summary = design_summary(outcome, language)
    write_summary(summary, folder / "summary.json")
    if rerun.earlier and (now := written_result(folder)):
        summary["changes"] = changes_summary(rerun.earlier, now, language)
        write_summary(summary, folder / "summary.json")
    write_workbook(outcome, verdict, sheets, shown.calculation, folder / "tables.xlsx", language)
    plan = design_plan(outcome, sheets, backdrop, profiles, language)
    contents = design_contents(outcome, sheets, summary, language)
    write_page("design.html", folder / "report.html", language, contents=contents, plan=plan, profiles=shown.figures())
    for finish in reversed(packages):
        finish()
    (folder / "plan.dxf").write_bytes(drawing())
    if submission:
        from modelgen.report.submission.package import write_submission  # slow to load, and most runs never ask

        write_submission(outcome, sheets, folder / "submission", language)
