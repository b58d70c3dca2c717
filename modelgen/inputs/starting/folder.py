"""The files of a folder: those worth opening, and why the others are not."""

from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from modelgen.messages import Message, msg
from modelgen.messages.causes import cause

MAX_OPENED = 200
MAX_DEPTH = 3  # of folders within folders
MAX_LISTED = 5_000

RASTERS = (".tif", ".tiff", ".asc", ".bil", ".img", ".hgt", ".grd", ".sdat", ".rst", ".flt")
_OPENED = (
    *RASTERS,
    *(".csv", ".txt", ".tsv", ".xyz", ".pnt", ".dat", ".xlsx", ".xlsm"),
    *(".gpkg", ".shp", ".geojson", ".json", ".dxf", ".kml", ".kmz", ".zip", ".osm", ".pbf", ".xml", ".landxml"),
)
_UNREAD = {
    suffix: key
    for key, suffixes in {
        "init.is_cad": ".dwg .dgn .dwf .dwfx",
        "init.is_document": ".pdf .doc .docx .odt .rtf .ppt .pptx .html .htm",
        "init.is_image": ".jpg .jpeg .png .bmp .gif .heic .webp .ecw .sid .jp2 .svg",
        "init.is_model": ".inp",
        "init.is_foreign_model": ".stsw .wtg .swc .net .sqlite .mdb",
        "init.is_archive": ".rar .7z .tar .gz .tgz .bz2",
        "init.is_old_workbook": ".xls .xlsb .ods",
        "init.is_map": ".qgz .qgs .mxd .aprx",
        "init.is_other_gis": ".gdb .tab .mif .gml .gpx .fgb .parquet .adf .vrt .las .laz .dem",
        "init.is_settings": ".toml",
        "init.is_backup": ".bak .sv$ .tmp",
        "init.is_note": ".md .log .py .ipynb .bat .sh .ps1",
    }.items()
    for suffix in suffixes.split()
}
_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj", ".qmd", ".qml", ".idx")
_SIDECARS = (
    *_SHAPEFILE,
    *(".tfw", ".tifw", ".jgw", ".pgw", ".wld", ".hdr", ".stx", ".aux", ".ovr", ".msk", ".rrd", ".sgrd", ".mgrd"),
    *(".rdc", ".lyr", ".sld", ".dwl", ".dwl2", ".gpkg-wal", ".gpkg-shm", ".rpt", ".out", ".ini"),
)
_SYSTEM = ("thumbs.db", "desktop.ini")
NO_DATA = ("init.is_hidden", "init.is_note")  # a folder with nothing else in it counts as empty


@dataclass(slots=True)
class Entry:
    """A file with its sidecars, or a folder that is not looked into."""

    name: str  # relative to the folder, with forward slashes
    unused: Message | None = None  # why, if that is so of the whole file
    sidecars: list[str] = field(default_factory=list)


def entries_of(folder: Path) -> list[Entry]:
    """The nearest first."""
    entries: list[Entry] = []
    waiting = deque([folder] if folder.is_dir() else [])
    while waiting:
        here = waiting.popleft()
        inside = here.relative_to(folder)
        try:
            paths = sorted(here.iterdir())
            files = [path for path in paths if not path.is_dir()]
        except OSError as error:
            entries.append(Entry(f"{inside.as_posix()}/", msg("input.unreadable", reason=cause(error))))
            continue
        if inside.parts and (why := _passed_over(inside, {path.name for path in files}, len(entries))):
            entries += [Entry(f"{inside.as_posix()}/", why)] if paths else []
        else:
            entries += _grouped(files, inside)
            waiting += sorted(set(paths) - set(files))
    for entry in [entry for entry in entries if not entry.unused][MAX_OPENED:]:
        entry.unused = msg("init.too_many", limit=MAX_OPENED)
    return entries


def _passed_over(folder: Path, names: set[str], listed: int) -> Message | None:
    if _is_hidden(folder.name) or "pyvenv.cfg" in names:
        return msg("init.is_hidden")
    if "summary.json" in names and names & {"checks.csv", "comparison.csv", "report.html"}:
        return msg("init.is_results")
    if folder.suffix.lower() == ".gdb" or "hdr.adf" in names:
        return msg("init.is_other_gis")
    if len(folder.parts) > MAX_DEPTH:
        return msg("init.too_deep", limit=MAX_DEPTH)
    return msg("init.too_many", limit=MAX_LISTED) if listed > MAX_LISTED else None


def _grouped(files: list[Path], inside: Path) -> list[Entry]:
    entries: list[Entry] = []
    owners: dict[str, Entry] = {}
    # A shapefile has the first claim to a .prj, and a drawing the last.
    for path in sorted(
        files, key=lambda p: (_is_sidecar(p), p.suffix.lower() != ".shp", p.suffix.lower() not in RASTERS)
    ):
        name = path.name.lower()
        stem = Path(name.removesuffix(".xml")).stem
        if _is_sidecar(path) and (owner := owners.get(stem) or owners.get(Path(stem).stem)):
            owner.sidecars.append(path.name)
            continue
        entries.append(entry := Entry((inside / path.name).as_posix(), _unread(path)))
        if not _is_sidecar(path):
            owners.setdefault(name, entry)
            owners.setdefault(stem, entry)
    return sorted(entries, key=lambda entry: entry.name)


def _is_sidecar(path: Path) -> bool:
    name = path.name.lower()
    described = name.endswith(".xml") and Path(name[:-4]).suffix in (".aux", ".shp", *RASTERS)
    return described or path.suffix.lower() in _SIDECARS


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~", "__")) or name.lower() in _SYSTEM


def _unread(path: Path) -> Message | None:
    suffix = path.suffix.lower()
    if _is_hidden(path.name):
        return msg("init.is_hidden")
    if not path.is_file():  # a broken link, or a pipe that would never end
        return msg("init.is_no_file")
    if _is_sidecar(path):
        return msg("init.is_orphan")
    if suffix in _OPENED:
        return None
    if path.stem.lower() in ("readme", "leeme", "license") and not suffix:
        return msg("init.is_note")
    return msg(_UNREAD.get(suffix, "init.is_unknown"))
