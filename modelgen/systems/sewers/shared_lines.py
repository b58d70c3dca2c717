"""Shared lines in a layout. They are marked, so that it is still taken for a gravity or solids-free sewer."""

import networkx as nx

from modelgen.domain.exhibits import Notice
from modelgen.domain.layout import Layout, pipes_of
from modelgen.domain.network import Network
from modelgen.layout.kinds import Styles, stated_system
from modelgen.messages import msg


def mark_shared_lines(layout: Layout, system: str, styles: Styles) -> None:
    """In a design of one free-surface system, every new pressure pipe is a shared line. In any other, none is."""
    sewer = system in styles and styles[system].pipe_kind == "gravity"
    for _, _, row in layout.graph.edges(data=True):
        row["shared_line"] = sewer and row["kind"] == "pressure" and row["state"] == "new"


def drawn_shared_lines(layout: Layout, styles: Styles) -> dict[str, str]:
    """The system of each shared line, and of the new pipes that were drawn into one, by pipe."""
    pipes = [pipe for pipe in pipes_of(layout) if pipe.state == "new"]
    starts = {pipe.start for pipe in pipes if pipe.shared_line and stated_system(pipe, styles) == "sap"}
    starts |= {above for start in starts for above in nx.ancestors(layout.graph, start)}
    return {pipe.id: "sap" for pipe in pipes if pipe.start in starts and stated_system(pipe, styles) in (None, "sap")}


def shared_line_notices(network: Network, layout: Layout) -> list[Notice]:
    if not any(shared for _, _, shared in layout.graph.edges(data="shared_line")):
        return []
    lines = {id_: pipe for id_, pipe in network.pipes.items() if pipe.kind == "pressure" and not pipe.existing}
    houses = [house for house in network.connections if house.pipe in lines]
    length_m = sum(pipe.length_m for pipe in lines.values() if not pipe.service)
    return [
        Notice(msg("hollow.shared_lines", count=len(houses), length=length_m), [h.place for h in houses if h.place])
    ]
