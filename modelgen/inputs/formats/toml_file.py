"""Users' TOML files: reading them, and checking them against a pydantic model."""

import copy
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from modelgen.errors import InputError
from modelgen.inputs.formats.files import folded, read_text
from modelgen.inputs.formats.key_homes import criteria_keys, misplaced, models_in
from modelgen.inputs.formats.toml_values import tidied, without_units
from modelgen.messages import Message, msg
from modelgen.rulebook.file_keys import nearest

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[int | str]

_LIMITS = {"greater_than": ">", "greater_than_equal": "≥", "less_than": "<", "less_than_equal": "≤"}


def read_toml(path: Path) -> dict[str, Any]:
    # Text pasted from a document indents with no-break spaces.
    text = read_text(path).replace("\xa0", " ")
    text = re.sub(r"\A\s*?```\w*$|^```\s*\Z", lambda fence: "\n" * fence[0].count("\n"), text, flags=re.MULTILINE)
    try:
        return tidied(tomllib.loads(without_units(text)), path)
    except tomllib.TOMLDecodeError as error:
        lines = text.rstrip().split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = min(int(found[1]), len(lines)) if found else len(lines)
        problem = _syntax_problem(lines[number - 1].strip(), str(error))
        raise InputError(path, msg("input.line", number=number), problem) from None


def _syntax_problem(line: str, reason: str) -> Message:
    if re.search("twice|overwrite|Duplicate", reason):
        return msg("input.toml_repeated", line=line)
    if re.search("[“”‘’«»]", line.partition("#")[0]):
        return msg("input.toml_curly_quotes")
    if re.search(r'"[^"]*\\', line):
        return msg("input.toml_backslash")
    if re.search(r"=\s*[-+]?[\d.]+,\d", line):
        return msg("input.toml_decimal_comma", line=line)
    if re.search(r"=\s*[^\W\d][^\"']*$", line):
        return msg("input.toml_unquoted", line=line)
    return msg("input.toml_syntax", line=line[:120])


def validated(model: type[Model], data: object, file: Path | str, prefix: str = "") -> Model:
    """``data`` as a ``model``. ``prefix`` is the dotted name of the table that ``data`` came from."""
    try:
        result = model.model_validate(data)
    except ValidationError as error:
        if (respelt := _choices_respelt(data, error)) is not None:
            return validated(model, respelt, file, prefix)
        # A misspelt key is also a missing one, and the misspelling is the cause.
        first = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
        raise InputError(file, _place(prefix, first["loc"]), _problem(model, first)) from None
    if location := _boolean_as_number(result, data):
        raise InputError(file, _place(prefix, location), msg("input.want_number", given="true/false"))
    if criteria := getattr(result, "criteria", None):
        _refuse_strays(model, criteria, file)
    return result


def _choices_respelt(data: object, error: ValidationError) -> object:
    """A copy with "Grinder" as "grinder" wherever that is a choice; None if there is nothing to respell."""
    data, changed = copy.deepcopy(data), False
    for fault in error.errors():
        given = fault["input"]
        if fault["type"] != "literal_error" or not isinstance(given, str):
            continue
        choices = {folded(choice): choice for choice in re.findall("'(.*?)'", fault["ctx"]["expected"])}
        table: Any = data
        with suppress(LookupError, TypeError):  # the tag of a union is no key
            for step in fault["loc"][:-1]:
                table = table[step]
            if table[fault["loc"][-1]] == given != choices[folded(given)]:
                table[fault["loc"][-1]], changed = choices[folded(given)], True
    return data if changed else None


def _boolean_as_number(value: object, given: object) -> Location:
    """Where pydantic took ``true`` for 1, if anywhere."""
    children: list[tuple[int | str, object, object]] = []
    if isinstance(value, BaseModel | Mapping) and isinstance(given, Mapping):
        children = [(key, child, given[key]) for key, child in dict(value).items() if key in given]
    elif isinstance(value, list | tuple) and isinstance(given, list):
        children = [(i, *pair) for i, pair in enumerate(zip(value, given, strict=False))]
    for key, child, raw in children:
        if isinstance(raw, bool) and type(child) in (int, float):
            return (key,)
        if below := _boolean_as_number(child, raw):
            return (key, *below)
    return ()


def _place(prefix: str, location: Location) -> str:
    steps = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location)
    return (prefix.rstrip(".") + steps).lstrip(".")


def _problem(model: type[BaseModel], error: Mapping[str, Any]) -> Message:
    kind, context, given = error["type"], error.get("ctx", {}), repr(error["input"])[:60]
    if kind == "extra_forbidden":
        return _unknown_key(model, error["loc"], error["input"])
    if kind in _LIMITS:
        limit = f"{_LIMITS[kind]} {float(next(iter(context.values()))):g}"
        return msg("input.out_of_range", given=given, limit=limit)
    if kind in ("literal_error", "enum"):
        return msg("input.want_choice", given=given, choices=context["expected"].replace(" or ", ", "))
    if isinstance(cause := context.get("error"), ValueError) and cause.args:
        # A validator words its own refusal with ``raise ValueError(msg(...))``.
        return cause.args[0] if isinstance(cause.args[0], Message) else msg("input.invalid", given=given)
    by_start = {
        ("missing",): msg("input.missing_key"),
        ("float", "finite"): msg("input.want_number", given=given),
        ("int",): msg("input.want_integer", given=given),
        ("bool",): msg("input.want_choice", given=given, choices="true, false"),
        ("string_too_short", "too_short"): msg("input.too_short"),
        ("string_type", "path"): msg("input.want_text", given=given),
        ("model", "dict"): msg("input.want_table", given=given),
        ("list", "tuple"): msg("input.want_list", given=given),
    }
    return next((m for s, m in by_start.items() if kind.startswith(s)), msg("input.invalid", given=given))


def _unknown_key(model: type[BaseModel], location: Location, value: object) -> Message:
    key = str(location[-1])
    models = [model]
    for step in location[:-1]:
        # Other steps are list positions, dictionary keys and the tags of unions.
        if fields := [m.model_fields[str(step)] for m in models if step in m.model_fields]:
            models = [inner for field in fields for inner in models_in(field.annotation)]
    known = [field.alias or name for m in models for name, field in m.model_fields.items()]
    if key.lower() not in known and (remedy := misplaced(key, value, model)):
        return remedy
    return msg("input.unknown_key", nearest=nearest(key.lower(), known), known=", ".join(known))


def _refuse_strays(model: type[BaseModel], criteria: Mapping[str, Any], file: Path | str) -> None:
    """A line added at the end of a file falls under its last heading, which is often one of criteria."""
    known = criteria_keys()
    for section, table in criteria.items():
        if not isinstance(table, Mapping):
            strays = {} if section in known else {section: table}
        else:
            strays = {f"{section}.{key}": value for key, value in table.items() if key not in known.get(section, table)}
        for place, value in strays.items():
            if remedy := misplaced(place.rpartition(".")[2], value, model):
                raise InputError(file, f"criteria.{place}", remedy)
