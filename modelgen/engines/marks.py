"""What our models say about themselves, in the title and tags: a comment does not survive every program."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Node, Pins, Pipe
from modelgen.engines.inp_text import title_line
from modelgen.rulebook import Criterion, Standard, builtin_names, builtin_standard

MAIN_TAG, PUMP_TAG = "force_main", "pump"  # a pump tagged as a main has that main folded into its curve
RISER_LINK_M = 3.0  # the link, tagged helper=1, that keeps one of our mains full
_TAG_VALUE = re.compile(r"/(\w+)=(\d+\.?\d*(?:e[+-]\d\d)?)(?=/|$)")  # "/peak=2.17" of "gravity/peak=2.17/min=0.5"
_ROAD_POINTS = ("from", "least", "to")
_CHANGE = re.compile(r"modelgen (?P<force>limit|advice) (?P<section>\w+)\.(?P<key>\w+)=(?P<value>.+)")


@dataclass(frozen=True, slots=True)
class Tag:
    word: str = ""
    values: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Marks:
    system: str | None = None
    standard: str | None = None
    flows: str | None = None
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)  # to that standard, as in a user's file
    existing: bool = False  # its design has existing elements


def tag(word: str, **values: float | None) -> str:
    return "/".join([word, *(f"{name}={value:.7g}" for name, value in values.items() if value is not None)])


def flow_tag(word: str, pipe: Pipe, modelled_lps: float) -> str:
    """Its design and minimum flows as multiples of the flow in the model, so that they follow an edited load.

    The minimum is the one that gives the design's self-cleansing flow to a reader who knows nothing of infiltration.
    """
    if pipe.existing:
        pins = pipe.pins
        levels = None not in (pins.invert_up_m, pins.invert_down_m)
        word = tag(word, existing=1, bore=pins.diameter_mm is not None, levels=levels, material=bool(pins.material))
    if pipe.roadways is not None:
        word = tag(word, roads=len(pipe.roadways), **_road_values(pipe))
    if modelled_lps <= 0:
        return tag(word, rating=pipe.rating_m)
    peak, least = pipe.design_flow_lps / modelled_lps, pipe.cleansing_base_lps / modelled_lps
    first = None if pipe.first_flow_lps is None else pipe.first_flow_lps / modelled_lps
    return tag(word, peak=peak, min=least, first=first, rating=pipe.rating_m)


def _road_values(pipe: Pipe) -> dict[str, float]:
    """A model has ground only at its nodes, so each stretch under a roadway gives its ends and its least covered point.

    Each is a share of the pipe's length, and how far the ground there lies under or over the line between the rims.
    """
    values = {}
    for number, stretch in enumerate(pipe.roadways or ()):
        tightest = min(stretch, key=lambda point: point[1] + pipe.slope * point[0])
        for name, (at_m, level_m) in zip(_ROAD_POINTS, (stretch[0], tightest, stretch[-1]), strict=True):
            share = at_m / pipe.length_m
            over_m = round(level_m - _between_rims_m(pipe, share), 4)
            values[f"{name}{number}"] = share
            if over_m:
                values[f"{name}{number}_{'over' if over_m > 0 else 'under'}"] = abs(over_m)
    return values


def _between_rims_m(pipe: Pipe, share: float) -> float:
    return pipe.ground[0][1] + share * (pipe.ground[-1][1] - pipe.ground[0][1])


def _restored_roadways(pipe: Pipe, values: dict[str, float]) -> tuple[tuple[Point, ...], ...] | None:
    """None if a tag has been cut short."""

    def point(name: str) -> Point:
        over_m = values.get(f"{name}_over", 0.0) - values.get(f"{name}_under", 0.0)
        return round(values[name] * pipe.length_m, 2), _between_rims_m(pipe, values[name]) + over_m

    count = int(values.get("roads", -1))
    if count < 0 or not all(f"{name}{number}" in values for number in range(count) for name in _ROAD_POINTS):
        return None
    return tuple(tuple(point(f"{name}{number}") for name in _ROAD_POINTS) for number in range(count))


def node_tag(node: Node) -> str:
    if node.existing and node.kind == "outlet":
        return tag(node.kind, existing=1, levels=node.receiving_invert_m is not None)
    return tag(node.kind, existing=node.existing or None, box=node.box or None)


def restore_pipe(pipe: Pipe, tagged: Tag) -> None:
    """Where it crosses roadways, whether it exists, and which of its values were given and not assumed."""
    pipe.roadways = _restored_roadways(pipe, tagged.values)
    if tagged.values.get("existing"):
        bore, levels, material = (tagged.values.get(name, 1) for name in ("bore", "levels", "material"))
        inverts_m = (pipe.invert_up_m, pipe.invert_down_m) if levels else (None, None)
        pipe.existing = True
        pipe.pins = Pins(pipe.diameter_mm if bore else None, pipe.material if material else None, *inverts_m)


def restore_node(node: Node, tagged: Tag) -> None:
    node.existing, node.box = bool(tagged.values.get("existing")), bool(tagged.values.get("box"))
    if node.existing and node.kind == "outlet" and tagged.values.get("levels", 1):
        node.receiving_invert_m = node.invert_m


def read_tag(text: str) -> Tag:
    values = {name: float(value) for name, value in _TAG_VALUE.findall(text)}
    return Tag(text.split("/")[0].lower(), values)


def title(name: str, system: str, standard: Standard, flows: str, existing: bool = False) -> list[str]:
    """The project's name, and then every criterion that differs from a built-in standard."""
    base = builtin_standard(standard.name if standard.name in builtin_names() else "conagua")
    lines = [
        title_line(name).replace("modelgen ", "Modelgen "),
        f"modelgen system={system} standard={base.name} flows={flows}" + " existing=1" * existing,
    ]
    for section, criteria in standard.sections.items():
        for criterion in criteria:
            usual = base.sections[section].entries[criterion.key]
            if (criterion.value, criterion.mandatory) != (usual.value, usual.mandatory):
                lines.append(_change_line(section, criterion))
    return lines


def retitled(model: str, system: str) -> str:
    """One of our models, as that of another system with the same pipes."""
    return re.sub(r"^modelgen system=\S+", f"modelgen system={system}", model, count=1, flags=re.MULTILINE)


def _change_line(section: str, criterion: Criterion) -> str:
    force = "limit" if criterion.mandatory else "advice"
    value = json.dumps(criterion.stated, separators=(",", ":")).replace('"', "'")  # the engines split at double quotes
    return f"modelgen {force} {section}.{criterion.key}={value}"


def _read_value(text: str) -> object:
    try:
        return json.loads(text.replace("'", '"'))
    except ValueError:
        return text  # refused later, by name


def read_marks(lines: Iterable[str]) -> Marks:
    stated: dict[str, str] = {}
    changes: dict[str, dict[str, Any]] = {}
    for line in map(str.strip, lines):
        if line.startswith("modelgen system="):
            stated = dict(re.findall(r"(\w+)=(\S+)", line))
        elif change := _CHANGE.fullmatch(line):
            entry = {"value": _read_value(change["value"]), "mandatory": change["force"] == "limit"}
            changes.setdefault(change["section"], {})[change["key"]] = entry
    return Marks(stated.get("system"), stated.get("standard"), stated.get("flows"), changes, "existing" in stated)
