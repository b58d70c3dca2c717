"""Where a key that was written under the wrong heading belongs."""

from collections.abc import Iterator, Mapping
from typing import get_args, get_origin

from pydantic import BaseModel

from modelgen.messages import Message, msg
from modelgen.rulebook import builtin_standard


def misplaced(key: str, value: object, model: type[BaseModel]) -> Message | None:
    """The remedy, if a file of this model has the key under some heading."""
    if key in model.model_fields and _is_table(model, key) == isinstance(value, Mapping | list):
        return msg("input.misplaced_top_key")
    tables = dict(_tables(model))
    headings = [heading for heading, inner in tables.items() if key in inner.model_fields]
    if "criteria" in model.model_fields:
        headings += [f"[criteria.{name}]" for name, keys in criteria_keys().items() if key in keys]
    if headings:
        return msg("input.misplaced_key" if len(headings) == 1 else "guidance.several_homes", where=", ".join(headings))
    for heading, table in tables.items():
        owners = [
            name
            for name, field in table.model_fields.items()
            if any({key, "path"} <= inner.model_fields.keys() for inner in models_in(field.annotation))
        ]
        if owners:
            return msg("guidance.option_of_file", key=key, owner=owners[0], where=heading)
    return None


def criteria_keys() -> dict[str, set[str]]:
    """By section. Every standard has the same."""
    return {name: set(section.entries) for name, section in builtin_standard("conagua").sections.items()}


def models_in(annotation: object) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def _is_table(model: type[BaseModel], key: str) -> bool:
    return key == "criteria" or bool(models_in(model.model_fields[key].annotation))


def _tables(model: type[BaseModel]) -> Iterator[tuple[str, type[BaseModel]]]:
    """Each with its heading, as it is typed."""
    for name, field in model.model_fields.items():
        for inner in models_in(field.annotation):
            yield f"[[{name}]]" if get_origin(field.annotation) is list else f"[{name}]", inner
