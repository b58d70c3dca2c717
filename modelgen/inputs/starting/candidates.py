"""Opens each data file of a folder to see what it could be to a project."""

from pathlib import Path, PurePosixPath

from modelgen.errors import InputError
from modelgen.inputs.formats.sheets import TABLE_SUFFIXES
from modelgen.inputs.starting.findings import NAMED, Candidate, Findings
from modelgen.inputs.starting.folder import RASTERS, entries_of
from modelgen.inputs.starting.names import kind_of
from modelgen.inputs.starting.table_candidates import look_in_tables
from modelgen.messages import Message, msg
from modelgen.messages.causes import cause


def look_in(folder: Path) -> Findings:
    findings = Findings(entries_of(folder))
    for entry in findings.entries:
        if entry.unused is None:
            try:
                entry.unused = _look_at(folder / entry.name, entry.name, findings)
            except InputError as error:
                entry.unused = error.problem
            except OSError as error:
                entry.unused = msg("input.unreadable", reason=cause(error))
    return findings


def _look_at(path: Path, name: str, findings: Findings) -> Message | None:
    """Why the whole file is of no use, if so. The GIS libraries are slow to load, and tables need none."""
    suffix = path.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        return look_in_tables(path, name, findings)
    if suffix not in RASTERS:
        from modelgen.inputs.starting.layer_candidates import look_in_layers

        return look_in_layers(path, name, findings)
    from modelgen.inputs.site.terrain.raster import is_picture

    if is_picture(path):
        return msg("init.is_image")
    if (kind := kind_of(PurePosixPath(name).stem)) == "other":
        return msg("init.named_otherwise")
    findings.note(
        (name, None), [Candidate("terrain", NAMED + 2 if kind in ("terrain", "land") else 2, ((name, None),))]
    )
    return None
