"""The files that ``check`` writes."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from modelgen.checks.review import Review
from modelgen.domain.exhibits import Step
from modelgen.messages import Language, marked, msg
from modelgen.report.check_connection import connection_banner, connection_summary, way_sheet
from modelgen.report.check_layers import write_model_layers
from modelgen.report.check_profiles import way_profiles, worst_profiles
from modelgen.report.check_tables import Readings, review_sheets, tightest, wells_sheet
from modelgen.report.findings import banner
from modelgen.report.page import write_page
from modelgen.report.palette import FULLNESS_COLOURS
from modelgen.report.plan import banded_mode, network_plan
from modelgen.report.profile_drawing import page_profiles
from modelgen.report.sheet import Sheet, figure, heading, write_csv
from modelgen.report.summary import verdict_summary, write_summary
from modelgen.report.tables import checks_sheet

# The rules about how a sewer is built, whatever flows in it.
_CONSTRUCTION = frozenset(
    {
        *("min_diameter", "min_slope", "min_cover", "max_depth", "max_spacing", "cleanout_spacing", "max_drop"),
        *("step_up", "narrowing", "force_main_bore", "drawn_backwards", "vacuum_length", "flat_run"),
        *("lift_spacing", "lift_series", "lift_approach", "lift_clearance", "min_bore", "crown_fall", "drop_inlet"),
        *("road_cover", "footway_route", "box_depth", "box_diameter", "tapped_bore", "unvented_crest"),
    }
)
_LISTED, _RANKED = 12, 200


def review_summary(review: Review, language: Language) -> dict[str, Any]:
    summary = verdict_summary(review, review.standard, [review.run], language)
    return summary | {"system": review.system, "model_digest": review.digest} | connection_summary(review, language)


def write_review(review: Review, folder: Path, language: Language) -> None:
    sheets = review_sheets(review, language)
    way = way_sheet(review, review.before, language) if review.before else None
    for sheet in filter(None, [checks_sheet(review.checks, language), *sheets.values(), way]):
        write_csv(sheet, folder / f"{sheet.name}.csv")
    write_summary(review_summary(review, language), folder / "summary.json")
    (folder / "engine.rpt").write_text(review.model.report, encoding="utf-8")
    if review.mapped and review.network.pipes:
        write_model_layers(review, sheets, folder / "network.gpkg", language)
    _write_report(review, sheets, way, folder / "report.html", language)


def _write_report(
    review: Review, sheets: Mapping[str, Sheet], way: Sheet | None, path: Path, language: Language
) -> None:
    to_outlet = way_profiles(review, review.before) if review.before else []
    worst = worst_profiles(review, _worst_first(review, sheets["pipes"]))
    modes = _capacity_modes(review, sheets["pipes"], language)
    spots = [(node.x, node.y) for node in map(review.network.nodes.get, review.added_lps) if node]
    plan = network_plan(review.network, sheets, language, [*to_outlet, *worst], first_modes=modes, added=spots)
    if plan and not modes:
        plan.data["modes"].sort(key=lambda mode: mode["key"] != "status")  # the map opens on the failures
    added = [Step(msg("capacity.added_at", node=node), flow_lps, "L/s") for node, flow_lps in review.added_lps.items()]
    used = dict.fromkeys([*(pipe.system for pipe in review.network.pipes.values()), "model"])
    way_pages, pages = page_profiles(to_outlet, language), page_profiles(worst, language)
    write_page(
        "check.html",
        path,
        language,
        review=review,
        verdict=banner(review.status, review.checks, [review.run], review.reasons),
        connection=connection_banner(review),
        judged=[*added, *review.model.judged],
        way=way.filled() if way and way.rows else None,
        way_profiles=way_pages,
        way_styles={style for page in way_pages for style in page.styles},
        hydraulics=[check for check in review.checks if check.rule not in _CONSTRUCTION],
        construction=[check for check in review.checks if check.rule in _CONSTRUCTION],
        tightest=tightest(sheets["pipes"], _LISTED).for_report(),
        wells=wells_sheet(review, language),
        profiles=pages,
        styles={style for page in pages for style in page.styles},
        criteria={name: list(review.standard.sections[name]) for name in used if name in review.standard.sections},
        plan=plan,
    )


def _worst_first(review: Review, pipes: Sheet) -> list[str]:
    """Below a manhole that floods, then the fullest sewers; of pressure pipes, those under most pressure."""
    nodes, built = review.run.nodes, review.network.pipes.values()
    if review.system == "sap" and not review.run.trouble:
        pressed = [pipe for pipe in built if pipe.start in nodes and not pipe.service]
        return [pipe.id for pipe in sorted(pressed, key=lambda p: p.invert_up_m - nodes[p.start].max_head_m)[:_RANKED]]
    flooded = [pipe for pipe in built if pipe.kind == "gravity" and pipe.start in nodes and nodes[pipe.start].flood_m3]
    flooded.sort(key=lambda pipe: -nodes[pipe.start].flood_m3)
    return [*(pipe.id for pipe in flooded[:_RANKED]), *tightest(pipes, _RANKED).column("id")]


def _capacity_modes(review: Review, pipes: Sheet, language: Language) -> list[dict[str, Any]]:
    """By y/D, and by what can be added at the manhole where each pipe starts."""
    read, ratios = Readings(review), pipes.column("simulated_depth_ratio")
    spares = [read.spare(pipe.start).known_lps for pipe in review.network.pipes.values()]
    most = review.standard.sewer("rasas" if review.system == "rasas" else "gravity").max_depth_ratio.value
    tops = [most / 3, 2 * most / 3, most, 0.999]
    depths = [(top, marked(f"≤ {top:.2f}" if top <= most else f"> {most:.2f}", language)) for top in tops]
    depths.append((math.inf, msg("capacity.full").text(language)))
    flows = [(0.0, msg("capacity.none_left").text(language)), *((top, f"≤ {figure(top)}") for top in (5, 20, 100))]
    flows.append((math.inf, "> 100"))
    modes = [
        ("simulated_depth_ratio", heading("simulated_depth_ratio", language), ratios, depths, FULLNESS_COLOURS),
        ("spare_lps", msg("capacity.addable").text(language), spares, flows, FULLNESS_COLOURS[::-1]),
    ]
    return [
        banded_mode(key, name, values, [(*band, colour) for band, colour in zip(bands, colours, strict=True)])
        for key, name, values, bands, colours in modes
        if any(value is not None for value in values)
    ]
