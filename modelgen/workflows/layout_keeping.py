"""A layout.gpkg in the output folder may be the user's work, and is never lost."""

import itertools
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from modelgen.domain.layout import Layout
from modelgen.domain.outcome import Outcome
from modelgen.errors import InputError
from modelgen.inputs.formats.files import local_file
from modelgen.inputs.formats.toml_file import validated
from modelgen.inputs.project.main_file import main_file
from modelgen.inputs.project.project_file import ProjectFile
from modelgen.layout.kinds import STATION_KINDS
from modelgen.messages import LanguageCode, msg
from modelgen.report.rerun import LAYOUT, LayoutFiles, Rerun
from modelgen.report.written_result import written_result
from modelgen.workflows.options import speaking
from modelgen.workflows.output import is_among, is_users
from modelgen.workflows.stale_checks import stale_checks

_OUR_NAMES = re.compile(r"layout(_\d+)?\.gpkg")


def rerun_in(folder: Path, outcome: Outcome, overwrite: bool) -> Rerun:
    """What a design finds in the folder that it is about to be written into."""
    earlier = written_result(folder) if outcome.project.steered else None
    return Rerun(_layout_files(outcome, folder, overwrite), earlier, stale_checks(folder, outcome.models))


def _layout_files(outcome: Outcome, folder: Path, overwrite: bool) -> LayoutFiles:
    """Where a design's layout goes in a folder, and what becomes of the one that is there."""
    inputs = outcome.project.input_files
    with speaking(outcome.project.language):
        if given := _given(folder, inputs):
            names = itertools.chain([LAYOUT], (f"layout_{number}.gpkg" for number in itertools.count(2)))
            free = next(name for name in names if not is_among(folder / name, inputs) and not is_users(folder, name))
            wanted = free == LAYOUT or _adds_to(outcome.project.drawn, outcome.layout)
            return LayoutFiles(free if wanted else None, given=given)
        if not is_users(folder, LAYOUT):
            return LayoutFiles()
        if not overwrite:
            raise _edited(folder)
    stamp = f"layout_edited_{datetime.now():%Y%m%d_%H%M%S}"
    names = itertools.chain([stamp], (f"{stamp}_{number}" for number in itertools.count(2)))
    return LayoutFiles(kept=next(f"{name}.gpkg" for name in names if not any(folder.glob(f"{name}.gpkg*"))))


def refuse_early(
    project: Path, layout: Path | None, folders: Iterable[Path], lang: LanguageCode | None, *, guessed: bool = False
) -> None:
    """Stop now, and not after the design, if an edited layout is in the way.

    ``guessed`` folders are those of the default system, which a drawing may change.
    """
    with main_file(project, lang) as (tables, _):
        file = validated(ProjectFile, tables, project)
        if file.layout.file and not layout:
            layout = local_file(file.layout.file, project, "layout.file", None)
        if guessed and (layout or file.network):
            return
        for folder in folders:
            if not _given(folder, [layout] if layout else []) and is_users(folder, LAYOUT):
                raise _edited(folder)


def _edited(folder: Path) -> InputError:
    return InputError(folder / LAYOUT, None, msg("steer.layout_edited", path=folder / LAYOUT))


def _given(folder: Path, inputs: Sequence[Path]) -> str | None:
    """The layout in this folder that the design was made from."""
    layouts = (path for path in sorted(folder.glob("layout*.gpkg")) if _OUR_NAMES.fullmatch(path.name))
    return next((path.name for path in layouts if is_among(path, inputs)), None)


def _adds_to(drawn: Layout | None, designed: Layout) -> bool:
    def parts(layout: Layout) -> set[object]:
        stations = {(id_, None, kind) for id_, kind in layout.graph.nodes(data="kind") if kind in STATION_KINDS}
        return {*layout.graph.edges, *stations, *((*lateral, None) for lateral in layout.laterals.items())}

    return drawn is None or not parts(designed) <= parts(drawn)
