"""An imported model against the same criteria as a design. What the file lacks is not evaluated."""

from modelgen.checks.imported_epanet import epanet_checks
from modelgen.checks.imported_swmm import swmm_checks
from modelgen.checks.judge import lacking
from modelgen.domain.outcome import Check
from modelgen.engines.imported.common import Imported
from modelgen.engines.imported.epanet import ImportedEpanet
from modelgen.engines.imported.swmm import ImportedSwmm
from modelgen.messages import msg
from modelgen.rulebook import Standard

_DRAWN = ("min_diameter", "min_cover", "max_depth", "max_spacing", "max_drop", "narrowing", "step_up")


def check_imported(imported: Imported, standard: Standard) -> list[Check]:
    run = imported.run
    if run.trouble:
        # What the drawing alone shows does not depend on the run.
        drawn = swmm_checks(imported, standard) if isinstance(imported, ImportedSwmm) and run.links else ()
        return [*(c for c in drawn if c.rule in _DRAWN), lacking("whole_run", run.file, msg("check.not_run"))]
    if isinstance(imported, ImportedSwmm):
        checks = list(swmm_checks(imported, standard))
    else:
        assert isinstance(imported, ImportedEpanet)
        checks = list(epanet_checks(imported, standard))
    if run.hours < imported.whole_hours:
        checks.append(
            lacking("whole_run", run.file, msg("check.shortened", hours=run.hours, whole=imported.whole_hours))
        )
    return checks


def distrust_if_unconverged(imported: Imported, standard: Standard) -> None:
    limit_pct = standard["model"].number("max_unconverged_pct")
    if not imported.run.trouble and imported.unconverged_pct > limit_pct:
        imported.run.trouble = msg("engine.unconverged", share=imported.unconverged_pct, limit=limit_pct)
