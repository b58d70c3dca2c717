"""The command speaks of a project's keys and of its own options. Whoever filled in a dialog knows only its fields."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from .words import say

# Where an error is, by the start of its key. The longest that fits is taken.
_PLACES = {
    "name": "NAME",
    "prices": "PRICES",
    "standard": "STANDARD",
    "site.streets": "STREETS",
    "site.parcels": "PARCELS",
    "site.parcels.people_field": "PEOPLE_FIELD",
    "site.parcels.id_field": "ID_FIELD",
    "site.terrain": "TERRAIN",
    "site.terrain.elevation_field": "ELEVATION_FIELD",
    "site.terrain.z_units": "Z_UNITS",
    "site.keep_out": "KEEP_OUT",
    "site.boundary": "BOUNDARY",
    "outlets[1]": "OUTLET",
    "outlets[1].invert_m": "OUTLET_INVERT",
    "loads.people_per_parcel": "PEOPLE_PER_PARCEL",
    "loads.water_use_lpcd": "WATER_USE",
    "loads.return_factor": "RETURN_FACTOR",
    "criteria.gravity.min_cover_m": "MIN_COVER",
    "criteria.gravity.max_depth_m": "MAX_DEPTH",
    "title_block.client": "CLIENT",
    "title_block.place": "PLACE",
    "title_block.designer": "DESIGNER",
    "title_block.licence": "LICENCE",
}
# Within a sentence, only the keys that can mean nothing else.
_PLAIN = (
    *("people_field", "id_field", "elevation_field", "z_units", "people_per_parcel", "water_use_lpcd"),
    *("return_factor", "min_cover_m", "max_depth_m"),
)
_KEYS = {name: field for key, field in _PLACES.items() if (name := key.rpartition(".")[2]) in _PLAIN}
_KEY = re.compile(rf"(?<![\w./\\'\"])(?:criteria\.gravity\.|loads\.)?({'|'.join(_KEYS)})\b(?: [ie]n site\.terrain)?")
_ADD_STREETS = re.compile(r"streets (?:to|a) \[site\]")
_OF_LAYOUT = re.compile(r"\blayout\.\w+_m\b")
_OF_LAYER = re.compile(r"\bsite\.(?:terrain|streets|parcels)\b")
_OPTIONS = {"--add": "ADD", "--system": "SYSTEM", "--standard": "STANDARD", "hours": "HOURS"}


def site_error(message: str, project: Path, copies: Mapping[str, Path], own_toml: str) -> str:
    """``copies`` are the files of the dialog's layers, by field. A key that is in ``own_toml`` was typed."""
    if message.startswith(f"{project}: "):
        place, _, problem = message.removeprefix(f"{project}: ").partition(": ")
        fitting = [key for key in _PLACES if f"{place}.".startswith(f"{key}.")]
        if problem and _is_typed(place.rpartition(".")[2], own_toml):
            message = f"{_label('MORE_TOML')}: {place}: {problem}"
        elif problem and fitting:
            field = _PLACES[max(fitting, key=len)]
            message = f"{_label('CONTOURS' if field == 'TERRAIN' and 'CONTOURS' in copies else field)}: {problem}"
    for field, path in copies.items():
        if message.startswith(f"{path}: "):  # its features are numbered as in the copy, which is named for that
            message = f"{_label(field)} ({path}){message.removeprefix(str(path))}"
    message = _ADD_STREETS.sub(lambda _: _label("STREETS"), with_fields(message, own_toml))
    if key := _OF_LAYOUT.search(message):
        return f"{message}\n{say('key_in_more', name=key[0], field=_label('MORE_TOML'))}"
    return f"{message}\n{say('key_in_file')}" if _OF_LAYER.search(message) else message


def with_fields(text: str, own_toml: str) -> str:
    """With each key of a sentence as its field."""
    return _KEY.sub(lambda key: key[0] if _is_typed(key[1], own_toml) else _label(_KEYS[key[1]]), text)


def check_error(message: str) -> str:
    """With the option that it is about, which follows the model's name if there is one, as its field."""
    place = re.compile(rf"(^|: )({'|'.join(_OPTIONS)}): ")
    message = place.sub(lambda found: f"{found[1]}{_label(_OPTIONS[found[2]])}: ", message, count=1)
    return message.replace(" --add ", " ")  # before an example of what to type


def _is_typed(key: str, own_toml: str) -> bool:
    return bool(re.search(rf"\b{re.escape(key)}\s*=", own_toml))


def _label(field: str) -> str:
    return say("field", label=say(field))
