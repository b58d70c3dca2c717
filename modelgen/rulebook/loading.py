"""Standards from their data files, and users' overrides of them.

``conagua.toml`` defines every key, with its unit and the values that it may take.
"""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.rulebook.criteria import Criteria, Criterion, Standard, Value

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
    sections = {
        section: Criteria(
            {
                key: Criterion(
                    key=key,
                    value=_value(entry["value"], section, key, name),
                    unit=entry.get("unit", ""),
                    source=entry.get("source", ""),
                    basis=entry["basis"],
                    mandatory=entry.get("mandatory", True),
                )
                for key, entry in entries.items()
            }
        )
        for section, entries in data.items()
        if isinstance(entries, dict)
    }
    return Standard(name, data["title"], sections)


def with_overrides(standard: Standard, overrides: Mapping[str, Any], file: Path | str) -> Standard:
    """Apply the ``[criteria.<section>]`` tables of a user's file."""
    sections = dict(standard.sections)
    for section, values in overrides.items():
        _require_known(section, sections, file, f"criteria.{section}")
        if not isinstance(values, Mapping):
            raise InputError(file, f"criteria.{section}", msg("standard.not_a_table"))
        entries = dict(sections[section].entries)
        for key, given in values.items():
            _require_known(key, entries, file, f"criteria.{section}.{key}")
            value = _value(given, section, key, file)
            entries[key] = replace(entries[key], value=value, source="", basis="project")
            # One figure from the user stands for the standard's whole table, unless that is given too.
            for other in _data(BASE)[section][key].get("replaces", ()):
                if other not in values:
                    entries[other] = replace(entries[other], value=False, source="", basis="project")
        sections[section] = Criteria(entries)
        _require_room(sections[section], section, file)
    return replace(standard, sections=sections)


def _require_known(key: str, known: Iterable[str], file: Path | str, place: str) -> None:
    if key not in known:
        nearest = difflib.get_close_matches(key, list(known), n=1, cutoff=0)[0]
        raise InputError(file, place, msg("standard.unknown_key", nearest=nearest))


def _require_room(criteria: Criteria, section: str, file: Path | str) -> None:
    """Refuse a pair of limits that leaves nothing between them."""
    for key, definition in _data(BASE)[section].items():
        other = definition.get("above")
        if other and (criteria.optional(key) or float("inf")) <= (criteria.optional(other) or 0):
            raise InputError(file, f"criteria.{section}.{key}", msg("standard.no_room", other=other))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < float("inf")


def _value(given: Any, section: str, key: str, file: Path | str) -> Value:
    """``given`` as the kind of value that the key's definition allows."""
    definition = _data(BASE)[section][key]
    if given is False and definition.get("optional"):
        return False
    if "range" in definition:
        low, high = definition["range"]
        if _is_number(given) and low <= given <= high:
            return float(given)
        problem = msg("standard.bad_number", given=given, low=low, high=high, unit=definition.get("unit", ""))
    elif "choices" in definition:
        for choice in definition["choices"]:
            if choice.casefold() == str(given).strip().casefold():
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
    raise InputError(file, f"criteria.{section}.{key}", problem)


def _is_table(given: Any, columns: int) -> bool:
    return (
        isinstance(given, list)
        and len(given) > 0
        and all(isinstance(row, list) and len(row) == columns for row in given)
        and all(_is_number(cell) and cell >= 0 for row in given for cell in row)
        and all(a[0] < b[0] for a, b in pairwise(given))
    )
