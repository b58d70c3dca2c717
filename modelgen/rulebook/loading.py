"""Standards from their data files, and users' overrides of them.

``conagua.toml`` defines every key, with its unit and the values that it may take.
"""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from modelgen.errors import InputError
from modelgen.messages import Dialect, msg
from modelgen.rulebook.criteria import Choice, Criterion, Lookup, Number, OptionalNumber, Switch, Value
from modelgen.rulebook.file_keys import FORMAT, require_format, require_known
from modelgen.rulebook.glossary import read_glossary
from modelgen.rulebook.materials import material_entries, material_named, material_names
from modelgen.rulebook.standard import Standard

BASE = "conagua"
_FOLDER = Path(__file__).parent / "data"


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def _data(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def builtin_standard(name: str) -> Standard:
    data = _data(name)
    if name != BASE:
        return extended(data, name, name)
    sections = {
        section: {key: _criterion(entry, section, key, name) for key, entry in entries.items()}
        for section, entries in data.items()
        if isinstance(entries, dict) and section != "glossary"
    }
    return Standard.of(name, data["title"], sections, read_glossary(data["glossary"], Dialect(), name))


def _criterion(entry: Mapping[str, Any], section: str, key: str, file: Path | str) -> Criterion:
    definition, place = _data(BASE)[section][key], f"{section}.{key}"
    source, basis = entry.get("source", ""), entry.get("basis", "secondary" if entry.get("source") else "assumed")
    mandatory = entry.get("mandatory", definition.get("mandatory", True))
    sourced = (
        isinstance(source, str) and basis in ("primary", "secondary", "assumed") and (source or basis == "assumed")
    )
    if "value" not in entry or not sourced or not isinstance(mandatory, bool):
        raise InputError(file, place, msg("standard.bad_entry"))
    value = _value(entry["value"], definition, file, place)
    return _kind(definition)(key, value, definition.get("unit", ""), source, basis, mandatory)


def _kind(definition: Mapping[str, Any]) -> type[Criterion]:
    if "range" in definition:
        return OptionalNumber if definition.get("optional") else Number
    return Choice if "choices" in definition else Lookup if "columns" in definition else Switch


def extended(data: Mapping[str, Any], name: str, file: Path | str) -> Standard:
    """A standard that gives only what differs from the built-in one that it ``extends``."""
    parent_name = str(data.get("extends", BASE)).strip().lower()
    require_known(parent_name, builtin_names(), file, "extends")
    require_format(data.get("format", FORMAT), file)
    parent = builtin_standard(parent_name)
    for section in data:
        require_known(section, [*parent.sections, "format", "extends", "title", "glossary"], file, section)
    sections = {}
    for section, criteria in parent.sections.items():
        entries = {c.key: replace(c, borrowed=c.borrowed or parent_name == BASE) for c in criteria}

        def read(key: str, given: Any, section: str = section) -> Criterion:
            entry = given if isinstance(given, Mapping) else {"value": given}
            for field in entry:
                require_known(
                    field, ("value", "source", "basis", "mandatory", "unit"), file, f"{section}.{key}.{field}"
                )
            return _criterion(entry, section, key, file)

        sections[section] = _changed(entries, data.get(section, {}), read, section, file, section)
    dialect = read_glossary(data.get("glossary", {}), parent.dialect, file)
    return Standard.of(name, str(data.get("title", name)), sections, dialect)


def with_overrides(standard: Standard, overrides: Mapping[str, Any], file: Path | str) -> Standard:
    """Apply the ``[criteria.<section>]`` tables of a user's file."""
    sections = {section: dict(criteria.entries) for section, criteria in standard.sections.items()}
    for section, values in overrides.items():
        require_known(section, sections, file, f"criteria.{section}")

        def read(key: str, given: Any, section: str = section) -> Criterion:
            value = _value(given, _data(BASE)[section][key], file, f"criteria.{section}.{key}")
            usual = standard.sections[section].entries[key]
            instead_of = usual if value != usual.value else usual.instead_of
            return replace(usual, value=value, source="", basis="project", borrowed=False, instead_of=instead_of)

        sections[section] = _changed(sections[section], values, read, section, file, f"criteria.{section}")
    return Standard.of(standard.name, standard.title, sections, standard.dialect)


def _changed(
    entries: dict[str, Criterion],
    values: Any,
    read: Callable[[str, Any], Criterion],
    section: str,
    file: Path | str,
    place: str,
) -> dict[str, Criterion]:
    if not isinstance(values, Mapping):
        raise InputError(file, place, msg("standard.not_a_table"))
    before = dict(entries)
    for key, given in values.items():
        require_known(key, entries, file, f"{place}.{key}")
        entries[key] = read(key, given)
        # One figure stands for the standard's whole table, unless that is given too.
        for other in _data(BASE)[section][key].get("replaces", ()):
            if other not in values and entries[other].stated is not False:
                off = _value(False, _data(BASE)[section][other], file, place)
                source, basis, usual = entries[key].source, entries[key].basis, entries[other]
                entries[other] = replace(usual, value=off, source=source, basis=basis, borrowed=False)
                if basis == "project":
                    entries[other] = replace(entries[other], instead_of=usual)
    if "manning_n" in entries and entries["material"].value != before["material"].value:
        # A material brings its own figures, unless they are given too.
        for key, own in material_entries(before, str(entries["material"].value)).items():
            entries[key] = replace(entries[key], general=own.general) if key in values else own
    numbers = {key: criterion.value for key, criterion in entries.items() if isinstance(criterion, OptionalNumber)}
    for key, definition in _data(BASE)[section].items():
        other = definition.get("above")
        if other and (numbers[key] or float("inf")) <= (numbers[other] or 0):
            raise InputError(file, f"{place}.{key}", msg("standard.no_room", other=other))
    return entries


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < float("inf")


def _value(given: Any, definition: Mapping[str, Any], file: Path | str, place: str) -> Value | None:
    """``given`` as the kind of value that the key's definition allows."""
    if given is False and definition.get("optional"):
        return () if "columns" in definition else None
    if "range" in definition:
        low, high = definition["range"]
        if _is_number(given) and low <= given <= high:
            return float(given)
        problem = msg("standard.bad_number", given=given, low=low, high=high, unit=definition.get("unit", ""))
    elif "choices" in definition:
        usual = definition["value"]
        meant = material_named(str(given), usual) if usual in material_names() else None
        for choice in definition["choices"]:
            if choice == meant or choice.casefold() == str(given).strip().casefold():
                return str(choice)
        problem = msg("standard.bad_choice", given=given, choices=", ".join(definition["choices"]))
    elif "columns" in definition:
        if _is_table(given, definition["columns"]):
            return tuple(tuple(float(cell) for cell in row) for row in given)
        problem = msg("standard.bad_table", columns=definition["columns"], unit=definition.get("unit", ""))
    elif isinstance(given, bool):
        return given
    else:
        problem = msg("standard.bad_choice", given=given, choices="true, false")
    raise InputError(file, place, problem)


def _is_table(given: Any, columns: int) -> bool:
    return (
        isinstance(given, list)
        and len(given) > 0
        and all(isinstance(row, list) and len(row) == columns for row in given)
        and all(_is_number(cell) and cell >= 0 for row in given for cell in row)
        and all(a[0] < b[0] for a, b in pairwise(given))
    )
