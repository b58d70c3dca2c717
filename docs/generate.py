"""Write the reference pages from the code: ``python docs/generate.py``."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import modelgen
from modelgen.inputs.project.project_file import ProjectFile
from modelgen.inputs.project.pump_file import PumpFile
from modelgen.inputs.project.station_file import Catalogue, StationFile
from modelgen.rulebook import builtin_names, builtin_standard
from modelgen.rulebook.loading import BASE

Schema = dict[str, Any]

NOTE = "<!-- Written by docs/generate.py. Change the code, then run it. -->"
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
TYPES = {"string": "text", "boolean": "true or false", "object": "table"}

PROJECT = """\
# Project file

Every key of `project.toml`. [`modelgen init`](init.md) writes one to start from. A project has one of these forms:

| You have | Give |
| --- | --- |
| Streets, parcels and terrain | `[site]` and `[[outlets]]` |
| Manholes and pipes [already drawn](drawn-network.md) | `[network]` or `[layout] file` |
| Both, to [extend a sewer](existing.md) | `[site]` and the drawing, with `[[outlets]]` unless it has an outlet |

Name a [data file](inputs.md) by its path from the project file, as in `parcels = "lots.shp"`. To add options, write
`parcels = { path = "lots.shp", people_field = "hab" }`. An unknown key is an error. The keys of
`[criteria.<section>]` are in [Criteria](criteria.md)."""

API = """\
# Python API

Each command is a function of the same name. It returns a result, and writes no results until you call `write`.

```python
import modelgen

design = modelgen.design("project.toml", system="gravity")
print(design.verdict, design.pipes.length_m.sum())
design.write("results")
```

Tables are pandas data frames with the columns of their [CSV files](outputs.md#csv-files). Projects, layouts and results
can be pickled, and a script needs no `if __name__ == "__main__"` guard. Only the names on this page are public: every
submodule is internal. [This notebook](../examples/library.ipynb) shows them in use."""

STATION = """\
# Station file

Every key of the file that `modelgen station` reads. What you give stays fixed, and what you leave out is designed.
[Lift stations](stations.md) has an example and the method. `[loads]` and `[population]` are the same as in the
[project file](project-file.md)."""

CRITERIA = """\
# Criteria

Every value of the built-in standards, with its source and its [basis](standards.md#standards). An empty cell means
that the standard takes the value of `conagua`. A limit is mandatory unless it is marked advisory.

To [change a value](standards.md#changing-a-value), give its key under the same heading in your project or station file.
`false` switches an optional limit off."""


def table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def given(field: Schema) -> Schema:
    """A field without its null, which TOML cannot write."""
    options = [option for option in field.get("anyOf", [field]) if option.get("type") != "null"]
    return options[0] if len(options) == 1 else {"anyOf": options}


def kind(field: Schema) -> str:
    field = given(field)
    if "anyOf" in field:
        return " or ".join(map(kind, field["anyOf"]))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{choice}`" for choice in field.get("enum") or [field["const"]])
    name = field.get("type", "object")
    if name == "array":
        return "list"
    bounds = [f"{sign} {field[key]:,.10g}" for key, sign in BOUNDS.items() if key in field]
    return ", ".join([TYPES.get(name, name), *bounds])


def default(key: str, schema: Schema) -> str:
    if key in schema.get("required", ()):
        return "required"
    value = schema["properties"][key].get("default")
    return "" if value in (None, "") else f"`{json.dumps(value)}`"


def keys_of(schema: Schema) -> str:
    rows = [
        [f"`{key}`", kind(field), default(key, schema), field["description"]]
        for key, field in schema["properties"].items()
    ]
    return table(["Key", "Value", "Default", "Meaning"], rows)


def tables_under(schema: Schema, models: dict[str, Schema], prefix: str = "") -> Iterator[tuple[str, str]]:
    """The name of each nested table's model, and its TOML header."""
    for key, field in schema["properties"].items():
        field = given(field)
        if name := field.get("items", field).get("$ref", "").rpartition("/")[2]:
            yield name, f"`[[{prefix}{key}]]`" if "items" in field else f"`[{prefix}{key}]`"
            yield from tables_under(models[name], models, f"{prefix}{key}.")


def file_reference(model: type[BaseModel], title: str, level: str = "##", skip: tuple[str, ...] = ()) -> list[str]:
    schema = model.model_json_schema()
    own = inspect.get_annotations(model)  # a reader needs these before the inherited ones
    schema["properties"] = dict(sorted(schema["properties"].items(), key=lambda item: item[0] not in own))
    headers: dict[str, list[str]] = {}
    for name, header in tables_under(schema, schema["$defs"]):
        if name not in skip:
            headers.setdefault(name, []).append(header)
    parts = [f"## {title}", keys_of(schema)]
    for name, named in headers.items():
        parts += [f"{level} {', '.join(named)}", keys_of(schema["$defs"][name])]
    return parts


def criteria_reference() -> list[str]:
    names = sorted(builtin_names(), key=lambda name: name != BASE)
    listed = {name: modelgen.standards(name, lang="en").table.set_index(["section", "key"]) for name in names}

    def cell(name: str, section: str, key: str) -> str:
        if builtin_standard(name).sections[section].entries[key].borrowed:
            return ""
        row = listed[name].loc[section, key]
        notes = [row.source, row.basis, "" if row.mandatory else "advisory"]
        return f"`{row.value}`<br>{'; '.join(filter(None, notes))}"

    parts = []
    for section, criteria in builtin_standard(BASE).sections.items():
        rows = [
            [f"`{c.key}`<br>{c.label.text('en')}", c.unit, *(cell(name, section, c.key) for name in names)]
            for c in criteria
        ]
        parts += [f"## `[criteria.{section}]`", table(["Key", "Unit", *names], rows)]
    return parts


def docstring(documented: object) -> str:
    """Its Args, Returns, Raises and Attributes become lists."""
    text = re.sub(r":(?:func|class|meth):`~?(?:modelgen\.)?([\w.]+)`", r"`\1`", inspect.getdoc(documented) or "")
    text = re.sub(r"\n {8}", " ", text.replace("``", "`"))
    text = re.sub(r"(?m)^ {4}(\w+): ", r"- `\1`: ", text)
    return re.sub(r"(?m)^ {4}", "", re.sub(r"(?m)^(Args|Returns|Raises|Attributes):$", r"**\1**\n", text))


def call(name: str, function: object) -> str:
    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{name}{signature.replace(parameters=plain, return_annotation=signature.empty)}"


def api_reference() -> Iterator[str]:
    described: dict[object, str] = {}  # a method that several classes inherit is described once
    for name in sorted(modelgen.__all__, key=lambda name: (not name.islower(), name.lower() != "design", name)):
        public = getattr(modelgen, name)
        yield f"## `{name}`"
        if not inspect.isclass(public) or name == "Project":
            yield f"```\n{call(name, public)}\n```"
        yield docstring(public)
        for member in (m for m in dir(public) if inspect.isclass(public) and m[0] != "_" and m not in dir(Exception)):
            value = getattr(public, member)
            if inspect.getdoc(value):
                yield f"### `{call(f'{name}.{member}', value) if callable(value) else f'{name}.{member}'}`"
                first = described.setdefault(value, f"{name}.{member}")
                yield docstring(value) if first == f"{name}.{member}" else f"The same as `{first}`."


def pages() -> dict[str, str]:
    """The text of each page, by its file's name."""
    parts = {
        "project-file.md": [
            PROJECT,
            *file_reference(ProjectFile, "Top level"),
            *file_reference(PumpFile, "The file named by `sap.catalogue`", "###"),
        ],
        "station-file.md": [
            STATION,
            *file_reference(StationFile, "Top level", skip=("Loads", "PointLoad", "Population")),
            *file_reference(Catalogue, "The file named by `pumps.catalogue`", "###"),
        ],
        "api.md": [API, *api_reference()],
        "criteria.md": [CRITERIA, *criteria_reference()],
    }
    return {name: "\n\n".join([NOTE, *blocks]) + "\n" for name, blocks in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")
