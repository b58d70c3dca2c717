"""Every file of a design."""

from pathlib import Path

from modelgen.domain.outcome import Outcome
from modelgen.messages import Language
from modelgen.report.geopackage import write_geopackage
from modelgen.report.sheet import write_csv
from modelgen.report.summary import design_summary, write_summary
from modelgen.report.tables import design_sheets


def write_design(outcome: Outcome, folder: Path, language: Language) -> None:
    """Write into ``folder``, which exists and is empty."""
    for name, text in outcome.models.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    sheets = design_sheets(outcome, language)
    for name, sheet in sheets.items():
        write_csv(sheet, folder / f"{name}.csv")
    summary = design_summary(outcome, language)
    write_summary(summary, folder / "summary.json")
    write_geopackage(outcome, sheets, folder / "network.gpkg", language)
