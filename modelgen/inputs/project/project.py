"""From the project file to a ``Project``."""

from functools import partial
from pathlib import Path
from typing import Any

from modelgen.domain.site import Project
from modelgen.errors import InputError, errors_in
from modelgen.inputs.formats.toml_file import read_toml, validated
from modelgen.inputs.project.main_file import main_file
from modelgen.inputs.project.price_books import price_book, price_books
from modelgen.inputs.project.project_file import PlainTables, ProjectFile
from modelgen.inputs.project.reading import Reading
from modelgen.inputs.project.sources import Drawing, read_sources
from modelgen.inputs.project.standard_file import resolve_standard, standard_path
from modelgen.loads.town import with_town_people
from modelgen.messages import Language, msg, spoken
from modelgen.rulebook import Standard, with_overrides

_LEAST_WATER_LPCD = 5  # assumed: any less was typed in m³ a day or in L/s


def read_project(path: Path, language: Language | None = None, drawing: Drawing | None = None) -> Project:
    """Read a project file and the files it names. ``language`` overrides the file's own."""
    with main_file(path, language) as (data, stated):
        return project_from(data, stated, path.resolve().parent.name, Reading(path, [path]), drawing)


def project_from(
    data: dict[str, Any], language: Language, default_name: str, reading: Reading, drawing: Drawing | None = None
) -> Project:
    """The project that the tables of a project file describe."""
    path = reading.path
    file = validated(ProjectFile, data, path)
    standard = with_overrides(reading.part("standard", file.standard, partial(_standard, file)), file.criteria, path)
    standard = standard.with_mark(file.decimal_mark)
    language = spoken(language, standard.dialect)
    prices_path, price_tables = _prices(file.prices, reading)
    if prices_path and price_tables and price_tables.get("per_usd", 1) != 1 and "currency" not in price_tables:
        reading.warn(msg("input.rate_without_currency", file=prices_path.name))
    if file.loads.water_use_lpcd < _LEAST_WATER_LPCD:
        reading.warn(msg("guidance.little_water", given=file.loads.water_use_lpcd))
    pumps_path, pump_tables = _toml_file(file.sap.catalogue, "sap.catalogue", reading)
    with errors_in(language):
        sources = read_sources(file, reading, drawing)
    project = Project(
        path=path,
        name=(file.name or "").strip() or default_name,
        language=language,
        crs=sources.crs,
        standard=standard,
        site=sources.site,
        drawn=sources.drawn,
        steered=bool(drawing or file.layout.file),
        load_origin=sources.load_origin,
        terrain=sources.terrain,
        prices_path=prices_path,
        pumps_path=pumps_path,
        price_tables=price_tables,
        pump_tables=pump_tables,
        input_files=tuple(dict.fromkeys(read.resolve() for read in reading.files)),
        notices=tuple(reading.notices),
        **{name: getattr(file, name) for name in PlainTables.model_fields},
    )
    return with_town_people(project)


def _standard(file: ProjectFile, reading: Reading) -> Standard:
    if path := standard_path(file.standard, reading.path):
        reading.files.append(path)
        _tables(path, reading)
    return resolve_standard(file.standard, reading.path)


def _prices(given: str | None, reading: Reading) -> tuple[Path | None, dict[str, Any] | None]:
    if given and (path := price_book(given)):
        return path, read_toml(path)
    try:
        return _toml_file(given, "prices", reading)
    except InputError as error:
        if Path(given or "").suffix or not error.problem.key.startswith("input.no_file"):
            raise
        choices = ", ".join([*price_books(), "FILE.toml"])
        raise InputError(
            reading.path, "prices", msg("input.want_choice", given=repr(Path(given or "").name), choices=choices)
        ) from None


def _toml_file(given: str | None, key: str, reading: Reading) -> tuple[Path | None, dict[str, Any] | None]:
    """The file that a key names, if any, and its tables."""

    def read(own: Reading) -> tuple[Path | None, dict[str, Any] | None]:
        if not given:
            return None, None
        path = own.file(given, key)
        return path, _tables(path, own)

    return reading.part(key, given, read)


def _tables(path: Path, reading: Reading) -> dict[str, Any]:
    """Every key of a standard or a price book is optional, so a file that failed to save would pass unseen."""
    if not (tables := read_toml(path)):
        reading.warn(msg("input.file_sets_nothing", file=path.name))
    return tables
