"""The small plans and stacked costs of a comparison."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from modelgen.costs.quantities import present_worth
from modelgen.domain.outcome import Cost, Outcome
from modelgen.domain.settings import Economy
from modelgen.messages import Language
from modelgen.report.palette import NODE_COLOURS, PIPE_COLOURS
from modelgen.report.readings import MAJOR_KINDS
from modelgen.report.sheet import word

_GROUP_COLOURS = ("#8c6d46", "#6b7280", "#1f6fb2", "#6a9fd0", "#7b3fa0", "#2f9e6f", "#e0a11b", "#d1603d")


@dataclass(frozen=True, slots=True)
class Thumbnail:
    box: str
    strokes: list[tuple[str, float, str]]  # (colour, width in pixels, path)


@dataclass(frozen=True, slots=True)
class Bars:
    colours: dict[str, str]  # by price group
    rows: dict[str, list[tuple[str, float, float]]]  # by system: (group, present worth, per cent of the dearest)


def thumbnails(outcomes: Mapping[str, Outcome]) -> dict[str, Thumbnail]:
    """All to one scale."""
    places = [(node.x, node.y) for outcome in outcomes.values() for node in outcome.network.nodes.values()]
    xs, ys = zip(*(places or [(0.0, 0.0)]), strict=True)
    pad = 0.04 * max(max(xs) - min(xs), max(ys) - min(ys), 1)
    left, top = min(xs) - pad, max(ys) + pad
    box = f"0 0 {max(xs) - left + pad:.0f} {top - min(ys) + pad:.0f}"
    drawn = {}
    for system, outcome in outcomes.items():
        paths: dict[tuple[str, float], list[str]] = defaultdict(list)
        for pipe in outcome.network.pipes.values():
            line = "M" + " ".join(f"{x - left:.0f} {top - y:.0f}" for x, y in pipe.vertices)
            paths[PIPE_COLOURS[pipe.kind], 0.4 if pipe.service else 1.3].append(line)
        for node in outcome.network.nodes.values():
            if node.kind in MAJOR_KINDS:
                paths[NODE_COLOURS[node.kind], 8].append(f"M{node.x - left:.0f} {top - node.y:.0f}h0")
        drawn[system] = Thumbnail(box, [(colour, width, "".join(lines)) for (colour, width), lines in paths.items()])
    return drawn


def plan_legend(language: Language) -> list[tuple[str, str]]:
    colours = {**PIPE_COLOURS, **{kind: NODE_COLOURS[kind] for kind in MAJOR_KINDS}}
    return [(word("kind", kind, language), colour) for kind, colour in colours.items()]


def cost_bars(costs: Mapping[str, Cost], economy: Economy) -> Bars:
    groups = list(dict.fromkeys(line.group for cost in costs.values() for line in cost.quantities))
    dearest = max((cost.present_worth for cost in costs.values()), default=0.0) or 1.0
    rows = {}
    for system, cost in costs.items():
        worths = {group: present_worth([q for q in cost.quantities if q.group == group], economy) for group in groups}
        rows[system] = [(group, worth, 100 * worth / dearest) for group, worth in worths.items() if worth]
    return Bars(dict(zip(groups, _GROUP_COLOURS, strict=False)), rows)
