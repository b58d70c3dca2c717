"""The rows of an EPANET model, in keywords that version 2.0 accepts."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from string import Template

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Pipe
from modelgen.engines.descriptions import description, map_rows, note_lines
from modelgen.engines.inp_text import Cell, UniqueNames, number, row_text, section
from modelgen.loads.patterns import household_patterns
from modelgen.messages import Language, Message, msg
from modelgen.resources import TEMPLATES

_OPTIONS = TEMPLATES / "epanet_options.inp"
_HEADERS = {
    "JUNCTIONS": "ID Elevation Demand Pattern",
    "RESERVOIRS": "ID Head",
    "TANKS": "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVol",
    "PIPES": "ID Node1 Node2 Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID Node1 Node2 Parameters",
    "VALVES": "ID Node1 Node2 Diameter Type Setting MinorLoss",
    "TAGS": "",
    "STATUS": "ID Status",
    "PATTERNS": "ID Multipliers",
    "CURVES": "ID Flow Head",
    "CONTROLS": "",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
    "BACKDROP": "",
}
_PATTERNS = 60
_LINE_BYTES = 250  # EPANET 2.0 reads the rest of a longer line as a new one
HELPER_TAG = "helper"  # an element that only the model needs
_HELPER = msg("inp.helper")
HELPER_M = 1  # the length of such a pipe


class Sections:
    def __init__(
        self, taken: Iterable[str], smooth: float, language: Language, folded_ids: Container[str] = ()
    ) -> None:
        """``smooth`` is the roughness of the short pipes that only join other elements."""
        self.rows: dict[str, list[Sequence[Cell]]] = defaultdict(list)
        self.names, self.smooth, self.language = UniqueNames(taken, folded_ids), smooth, language
        self._descriptions: dict[str, bytes] = {}  # by key, of those that have no values
        self._curves: dict[tuple[Point, ...], str] = {}

    def node(self, name: str, id_: str, place: Point, tag: str, about: Message, *values: Cell) -> str:
        self.rows[name].append(self._described((id_, *values), about))
        self.rows["COORDINATES"].append((id_, *place))
        self.rows["TAGS"].append(("NODE", id_, tag))
        return id_

    def link(self, name: str, id_: str, start: str, end: str, tag: str, about: Message, *values: Cell) -> str:
        self.rows[name].append(self._described((id_, start, end, *values), about))
        self.rows["TAGS"].append(("LINK", id_, tag))
        return id_

    def _described(self, row: Sequence[Cell], about: Message) -> Sequence[Cell]:
        line = row_text(row)
        room = _LINE_BYTES - len(line.encode()) - 1
        if not (text := self._descriptions.get(about.key)):
            text = description(about, self.language).encode()
            if not about.values:
                self._descriptions[about.key] = text
        return line, text[:room].decode(errors="ignore")

    def helper_node(
        self, base: str, suffix: str, place: Point, elevation_m: float, *demand: Cell, about: Message = _HELPER
    ) -> str:
        id_ = self.names.derived(base, suffix)
        return self.node("JUNCTIONS", id_, place, HELPER_TAG, about, elevation_m, *(demand or (0,)))

    def helper_pipe(self, base: str, suffix: str, start: str, end: str, diameter_mm: float = 150) -> str:
        id_ = self.names.derived(base, suffix)
        return self.link("PIPES", id_, start, end, HELPER_TAG, _HELPER, HELPER_M, diameter_mm, self.smooth, 0, "OPEN")

    def tank(
        self,
        id_: str,
        place: Point,
        tag: str,
        about: Message,
        floor_m: float,
        level_m: float,
        full_m: float,
        area_m2: float,
    ) -> None:
        diameter_m = math.sqrt(4 * area_m2 / math.pi)
        self.node("TANKS", id_, place, tag, about, floor_m, round(level_m, 4), 0, full_m, diameter_m, 0)

    def inflow(self, tank: str, place: Point, elevation_m: float, flow_lps: float, pattern: str) -> None:
        """A tank takes no demand of its own, so its inflow comes from a junction beside it."""
        beside, demand = (place[0] - 1, place[1] + 1), number(-flow_lps, 8)
        source = self.helper_node(tank, "in", beside, elevation_m, demand, pattern, about=msg("inp.inflow"))
        self.helper_pipe(tank, "drain", source, tank)

    def vertices(self, pipe: Pipe) -> None:
        self.rows["VERTICES"] += [(pipe.id, *point) for point in pipe.vertices[1:-1]]

    def pattern(self, name: str, factors: Sequence[float], about: Message) -> str:
        self.rows["PATTERNS"].append([description(about, self.language)])
        self.rows["PATTERNS"] += [(name, *factors[hour : hour + 6]) for hour in range(0, len(factors), 6)]
        return name

    def household_patterns(self, houses: int, seed: int) -> list[str]:
        """A pattern's name for each house; neighbours never share one."""
        days = household_patterns(min(houses, _PATTERNS), seed) if houses else []
        names = [self.pattern(f"day{index + 1}", day, msg("inp.household")) for index, day in enumerate(days)]
        return [names[house % len(names)] for house in range(houses)]

    def curve(self, points: Sequence[Point], about: Message) -> str:
        """EPANET fits its own shape through three points or fewer, so those get midpoints."""
        key = tuple(points)
        if key not in self._curves:
            name = self._curves[key] = f"curve{len(self._curves) + 1}"
            while len(points) < 4:
                points = sorted([*points, *(((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in pairwise(points))])
            self.rows["CURVES"].append([";PUMP: " + description(about, self.language)[1:]])
            self.rows["CURVES"] += [(name, *point) for point in points]
        return self._curves[key]

    def level_controls(self, link: str, tank: str, start_m: float, stop_m: float, opening: Cell = "OPEN") -> None:
        self.rows["STATUS"].append((link, "CLOSED"))
        for action, side, level_m in ((opening, "ABOVE", start_m), ("CLOSED", "BELOW", stop_m)):
            setting = action if isinstance(action, str) else number(action)
            self.rows["CONTROLS"].append([f"LINK {link} {setting} IF NODE {tank} {side} {number(level_m, 4)}"])

    def text(
        self,
        title: Sequence[str],
        notes: Sequence[Message],
        hours: int,
        headloss: str,
        specific_gravity: float = 1.0,
        step: str = "0:15",
        accuracy: float = 0.0001,
    ) -> str:
        options = Template(_OPTIONS.read_text(encoding="utf-8")).substitute(
            duration=f"{hours}:00",
            step=step,
            headloss=headloss,
            accuracy=number(accuracy),
            specific_gravity=number(specific_gravity),
        )
        self.rows["BACKDROP"] = map_rows([*self.rows["COORDINATES"], *self.rows["VERTICES"]])
        title = [*title, *note_lines(notes, self.language)]
        body = "".join(section(name, header, self.rows[name]) for name, header in _HEADERS.items())
        return section("TITLE", "", [[line] for line in title]) + body + options + "[END]\n"


def snapshot_demands(pipes: Sequence[Pipe], peak: bool) -> dict[str, str]:
    """By the start of each pipe. At peak, they make up the difference between its design flow and what arrives."""
    arriving_lps: dict[str, float] = defaultdict(float)
    for pipe in pipes:
        arriving_lps[pipe.end] += pipe.design_flow_lps
    return {pipe.start: number(arriving_lps[pipe.start] - pipe.design_flow_lps if peak else 0, 7) for pipe in pipes}
