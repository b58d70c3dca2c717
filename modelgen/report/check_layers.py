"""network.gpkg of a checked model."""

from collections.abc import Mapping
from pathlib import Path

from modelgen.checks.review import Review
from modelgen.domain.columns import Column
from modelgen.domain.gdal_files import writing_package
from modelgen.engines.imported.epanet import ImportedEpanet
from modelgen.engines.imported.swmm import ImportedSwmm
from modelgen.messages import Language
from modelgen.report.geopackage import styled
from modelgen.report.map_layers import Layer, findings_layer, line_wkb, network_layers
from modelgen.report.qgis_styles import review_style
from modelgen.report.sheet import Sheet, make_sheet


def write_model_layers(review: Review, sheets: Mapping[str, Sheet], path: Path, language: Language) -> None:
    """A model's file names no CRS."""
    layers = _layers(review, sheets, language)
    styles = {sheet.name: review_style(sheet, language) for sheet, _, _ in layers}
    writing_package(path, styled(layers, None, styles))()


def _layers(review: Review, sheets: Mapping[str, Sheet], language: Language) -> list[Layer]:
    """Pumps, valves and weirs are drawn straight between their nodes."""
    model, network = review.model, review.network
    pumps = set(model.pumps) if isinstance(model, ImportedEpanet) else set()
    if isinstance(model, ImportedSwmm):
        pumps = {pump for well in model.wells for pump in well.pumps}
    plans = {
        id_: [(network.nodes[node].x, network.nodes[node].y) for node in ends]
        for id_, ends in model.ends.items()
        if id_ not in network.pipes
    }
    columns: list[Column[str]] = [
        Column("id", lambda id_: id_),
        Column("from", lambda id_: model.ends[id_][0]),
        Column("to", lambda id_: model.ends[id_][1]),
        Column("kind", lambda id_: "pump" if id_ in pumps else "other", words=("map.link_",)),
    ]
    others: list[Layer] = [
        (make_sheet("links", "", columns, plans, language), "LineString", [line_wkb(plan) for plan in plans.values()]),
        findings_layer(review.checks, network, plans, language),
    ]
    return network_layers(network, sheets) + [layer for layer in others if layer[2]]
