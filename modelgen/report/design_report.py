"""What a design's report says, and in what order. The HTML and the Word report are both made from this."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from modelgen.domain.outcome import Outcome
from modelgen.messages import Language, msg
from modelgen.report.blocks import Blocks
from modelgen.report.calculations.design import exhibits_by_station, flow_exhibits, system_exhibits
from modelgen.report.contents import (
    Block,
    Bullets,
    Contents,
    Drawn,
    Folded,
    Grid,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
)
from modelgen.report.design_inputs import input_steps
from modelgen.report.findings import Banner, banner
from modelgen.report.formulas import design_formulas
from modelgen.report.governing import governing_criteria, waived_criteria
from modelgen.report.price_notes import price_notes, sourced_line, sources_table
from modelgen.report.readings import check_counts, service_pipes
from modelgen.report.reservations import outlet_blocks, reservations
from modelgen.report.sheet import Sheet, word

_OPEN_STATIONS = 3
_LISTED_LOTS = 60


def design_banner(outcome: Outcome) -> Banner:
    connections = outcome.network.connections
    remarks = reservations(outcome)
    remarks += [notice.message for notice in outcome.notices if notice.message.key == "footway.justify"]
    if any(pipe.roadways is not None for pipe in outcome.network.pipes.values()):
        remarks.append(msg("footway.unsurveyed", width=outcome.project.standard.gravity.roadway_width_m.value))
    if unserved := sum(connection.status == "unserved" for connection in connections):
        remarks.append(msg("report.count_unserved", count=unserved, total=len(connections)))
    if pumped := sum(connection.status == "pumped" for connection in connections):
        remarks.append(msg("report.count_pumped", count=pumped, total=len(connections)))
    if outcome.notices:
        remarks.append(msg("report.count_notices", count=len(outcome.notices)))
    return banner(outcome.status, outcome.checks, outcome.runs, outcome.reasons, remarks)


def design_contents(
    outcome: Outcome, sheets: Mapping[str, Sheet], summary: Mapping[str, Any], language: Language
) -> Contents:
    """``summary`` is that of summary.json. A section with nothing to say is left out."""
    make = Blocks(language)
    parts = _Parts(outcome, sheets, summary, make)

    def section(id_: str, blocks: Iterable[Block], title: str = "") -> Section:
        return Section(id_, make.say(title or f"section_{id_}"), list(blocks))

    formulas = design_formulas(outcome)
    sections = [
        section("changes", [Bullets(summary["changes"]["text"])] if "changes" in summary else [], "changes.title"),
        section("inputs", parts.purpose()),
        replace(section("plan", parts.plan()), paper="whole"),
        section("findings", parts.findings()),
        section("warnings", parts.warnings()),
        section("flows", parts.flows(), "section_inflows"),
        section("alternative", parts.alternative(), "contents.alternative"),
        section("criteria", parts.criteria()),
        section("formulas", make.formulas(formulas) if formulas else []),
        replace(section("pipes", parts.pipes()), paper="wide"),
        section("profiles", [Drawn("profiles")] if parts.mains else []),
        section("stations", parts.stations()),
        section("calculations", make.exhibits(system_exhibits(outcome), _LISTED_LOTS)),
        section("runs", parts.runs()),
        section("quantities", parts.quantities()),
    ]
    subtitle = f"{parts.system} · {outcome.project.standard.title}"
    filled = [section for section in sections if section.blocks]
    return Contents(outcome.project.name, subtitle, design_banner(outcome), list(parts.key_figures()), filled)


class _Parts:
    def __init__(self, outcome: Outcome, sheets: Mapping[str, Sheet], summary: Mapping[str, Any], make: Blocks) -> None:
        self.outcome, self.network, self.project = outcome, outcome.network, outcome.project
        self.sheets, self.summary, self.make, self.say = sheets, summary, make, make.say
        self.system = make.say(f"term.{outcome.name}")
        self.services = service_pipes(outcome.network)
        self.mains = len(outcome.network.pipes) > len(self.services)

    def key_figures(self) -> Iterator[Block]:
        if not self.network.pipes:
            return
        summary, cost, say, fixed = self.summary, self.outcome.cost, self.say, self.make.fixed
        parcels = summary["parcels"]
        served = KeyFigure(say("parcels_served"), fixed(parcels["served"]), f"/ {fixed(parcels['total'])}")
        figures = [
            *([served] if parcels["total"] else []),
            KeyFigure(say("pipe_length"), fixed(summary["pipe_length_m"]), "m"),
            KeyFigure(say("greatest_depth"), fixed(summary["max_depth_m"], 2), "m"),
            KeyFigure(say("excavation"), fixed(cost.excavation_m3), "m³"),
            KeyFigure(say("term.station"), str(summary["lift_stations"])),
            KeyFigure(say("capital_indicative" if cost.indicative else "capital"), fixed(cost.capital), cost.currency),
        ]
        yield KeyFigures(say("contents.key_figures"), figures)
        yield Paragraph(self.make.text(sourced_line(cost)), "note")
        if self.network.has_existing:
            yield Paragraph(say("existing.totals", **summary["existing"]), "note")

    def purpose(self) -> Iterator[Block]:
        project, given = self.project, self.project.title_block
        sentences = [self.say("contents.purpose", name=project.name, standard=project.standard.title)]
        sentences += [self.say("contents.for_client", client=given.client.rstrip("."))] if given.client else []
        sentences += [self.say("contents.at_place", place=given.place.rstrip("."))] if given.place else []
        yield Paragraph(" ".join([*sentences, self.say("contents.inputs_follow")]))
        yield self.make.steps(list(input_steps(self.outcome)), self.say("section_inputs"))

    def plan(self) -> Iterator[Block]:
        if self.project.schematic and self.network.pipes:
            yield Paragraph(self.say("schematic"), "note")
        if self.network.pipes or (self.project.site and self.project.site.streets):
            yield Drawn("plan")

    def findings(self) -> Iterator[Block]:
        if checks := self.outcome.checks:
            counts = {f"n_{status}": count for status, count in check_counts(checks).items()}
            yield Paragraph(self.say("contents.findings", total=len(checks), **counts))
        yield from self.make.findings(checks)

    def warnings(self) -> Iterator[Block]:
        if self.outcome.notices:
            yield Bullets([self.make.text(notice.message) for notice in self.outcome.notices])
        unserved = self.sheets["connections"].where("status", lambda status: status == "unserved").for_report()
        if unserved.rows:
            yield Heading(self.say("unserved_parcels"))
            yield self.make.sheet(unserved, self.say("unserved_parcels"))

    def flows(self) -> Iterator[Block]:
        if study := flow_exhibits(self.network, self.project):
            method = self.make.shown(self.project.standard.loads.peaking.value)
            growth = "contents.projected" if self.project.population else "contents.not_projected"
            yield Paragraph(f"{self.say(growth)} {self.say('contents.flows', method=method)}")
            yield from self.make.exhibits(study)

    def alternative(self) -> Iterator[Block]:
        say = self.say
        opening = [say("contents.system", system=self.system), say("contents.not_compared")]
        if self.outcome.status == "infeasible":
            yield Paragraph(" ".join(opening))
            yield Paragraph(say("contents.infeasible"), "caution")
        else:
            origin = "contents.layout_given" if self.project.drawn else "contents.layout_generated"
            yield Paragraph(" ".join([*opening, say(origin)]))
        if self.network.pipes:
            yield self._pipe_lengths()
            yield self._structures()
            yield from outlet_blocks(self.network, self.make)

    def _kind(self, kind: str, existing: bool) -> str:
        name = word("kind", kind, self.make.language)
        return self.say("existing.kind", kind=name) if existing else name

    def _pipe_lengths(self) -> Grid:
        lengths_m: dict[tuple[bool, str, float, str], float] = defaultdict(float)
        for pipe in self.network.pipes.values():
            lengths_m[pipe.existing, pipe.kind, pipe.nominal_mm or pipe.diameter_mm, pipe.material] += pipe.length_m
        rows = [
            [self._kind(kind, existing), self.make.shown(material), f"{size_mm:.0f}", self.make.fixed(length_m, 1)]
            for (existing, kind, size_mm, material), length_m in sorted(lengths_m.items())
        ]
        headings = self.make.headings("kind", "material", "nominal_mm", "length_m")
        return Grid(self.say("contents.pipe_lengths"), headings, rows, (2, 3), named=True)

    def _structures(self) -> Grid:
        counts = Counter((n.existing, n.structure) for n in self.network.nodes.values() if n.kind != "junction")
        counts.update((False, "pump_unit") for _ in self.network.pumped_lots)
        rows = [
            [self._kind(kind, existing), self.make.fixed(count)] for (existing, kind), count in counts.most_common()
        ]
        return Grid(self.say("table_nodes"), self.make.headings("kind", "quantity"), rows, (1,), named=True)

    def criteria(self) -> Iterator[Block]:
        yield Paragraph(f"{self.say('contents.criteria')} {self.say('criteria_note')}")
        if waived := waived_criteria(self.outcome):
            names = "; ".join(self.make.text(criterion.label) for criterion in waived)
            yield Paragraph(self.say("contents.waived", names=names), "caution")
        yield from self.make.criteria(governing_criteria(self.outcome))

    def pipes(self) -> Iterator[Block]:
        if self.mains:
            left_out = [self.say("services_note", count=len(self.services))] if self.services else []
            yield Paragraph(" ".join([self.say("pipes_note"), *left_out]), "note")
            yield self.make.sheet(self.sheets["pipes"].where("id", lambda id_: id_ not in self.services).for_report())

    def stations(self) -> Iterator[Block]:
        if "stations" not in self.sheets:
            return
        calculated: list[list[Block]] = []
        for id_, exhibits in exhibits_by_station(self.network, self.project.standard).items():
            node = self.network.nodes[id_]
            survey = [Paragraph(self.say("existing.survey_equipment", node=id_), "caution")] if node.existing else []
            title = Heading(f"{self.say(f'term.{node.kind}')} {id_}")
            calculated.append([title, *survey, *self.make.exhibits(exhibits)])
        if calculated:
            yield Paragraph(self.say("contents.stations"))
        yield self.make.sheet(self.sheets["stations"].for_report())
        yield from (block for station in calculated[:_OPEN_STATIONS] for block in station)
        if rest := calculated[_OPEN_STATIONS:]:
            yield Folded(self.say("more_stations", count=len(rest)), [block for station in rest for block in station])

    def runs(self) -> Iterator[Block]:
        if self.outcome.runs:
            yield Paragraph(self.say("contents.simulation"))
        yield from self.make.runs(self.outcome.runs)

    def quantities(self) -> Iterator[Block]:
        cost, make, say = self.outcome.cost, self.make, self.say
        if not cost.quantities:
            return
        notes = " ".join(make.text(note) for note in (*price_notes(cost), sourced_line(cost)))
        yield Paragraph(notes, "caution" if cost.indicative else "note")
        sums = {
            say("capital"): cost.capital,
            say("annual"): cost.annual,
            say("present_worth", years=self.project.economy.years): cost.present_worth,
            say("household_worth"): cost.household_present_worth,
        }
        figures = [KeyFigure(label, make.fixed(amount), cost.currency) for label, amount in sums.items()]
        yield KeyFigures(say("contents.costs"), figures)
        capital, yearly = ([q for q in cost.quantities if q.yearly == each] for each in (False, True))
        yield from make.bill(say("table_quantities"), capital, cost.capital, cost.currency)
        if yearly:
            yield from make.bill(say("table_operating"), yearly, cost.annual, cost.currency)
        yield from make.exhibits(sources_table(cost))
