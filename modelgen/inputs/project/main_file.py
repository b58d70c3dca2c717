"""Opening the file that a command is given, a project or a station: its language and its format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from modelgen.errors import InputError, errors_in
from modelgen.inputs.formats.files import read_text
from modelgen.inputs.formats.toml_file import read_toml
from modelgen.messages import DEFAULT_LANGUAGE, LANGUAGES, Language, LanguageCode, msg
from modelgen.rulebook.file_keys import FORMAT, require_format

_OTHER_FILES = (".inp", ".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".dxf", ".dwg", ".tif", ".csv", ".xlsx", ".qgz")


def _any_case(given: object) -> object:
    return given.strip().lower() if isinstance(given, str) else given


StatedLanguage = Annotated[LanguageCode, BeforeValidator(_any_case)]


@contextmanager
def main_file(path: Path, language: Language | None) -> Iterator[tuple[dict[str, Any], Language]]:
    """Its tables, and the language in which errors raised inside read. ``language`` overrides the file's own."""
    with errors_in(language or _glimpsed_language(path)):
        data = _tables(path)
    with main_tables(path, data, language) as spoken:
        yield data, spoken


def _tables(path: Path) -> dict[str, Any]:
    """Any name will do for a file that reads as TOML."""
    try:
        return read_toml(path)
    except InputError as error:
        if error.problem.key == "input.is_folder" and (inside := path / "project.toml").is_file():
            raise InputError(path, None, msg("guidance.folder_with_project", path=inside)) from None
        if (suffix := path.suffix.lower()) in _OTHER_FILES and path.is_file():
            raise InputError(
                path, None, msg("guidance.is_model" if suffix == ".inp" else "guidance.not_toml")
            ) from None
        raise


def _glimpsed_language(path: Path) -> LanguageCode:
    """What the file says, though it may not parse."""
    with suppress(InputError):
        if re.search(r"(?im)^\s*language\s*=\W*en\b", read_text(path)):
            return "en"
    return DEFAULT_LANGUAGE


@contextmanager
def main_tables(path: Path, data: dict[str, Any], language: Language | None = None) -> Iterator[Language]:
    """Likewise for tables that are already at hand."""
    stated = _any_case(data.get("language"))
    language = language or next((known for known in LANGUAGES if known == stated), DEFAULT_LANGUAGE)
    with errors_in(language):
        # First, because a newer format explains any unknown key. Other faults in it are the schema's to word.
        if isinstance(version := data.get("format"), int) and version > FORMAT:
            require_format(version, path)
        yield language
