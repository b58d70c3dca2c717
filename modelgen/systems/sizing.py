"""From a layout to a sized network. Every layout takes this path, whoever drew it."""

from dataclasses import replace
from graphlib import TopologicalSorter

from modelgen.domain.exhibits import Notice
from modelgen.domain.layout import Layout, nodes_of
from modelgen.domain.network import Network
from modelgen.layout.drafting import draft_of
from modelgen.layout.kinds import STATION
from modelgen.layout.tree import Names, undrained
from modelgen.layout.validity import located
from modelgen.loads.presence import require_flow
from modelgen.messages import Message, msg
from modelgen.systems.context import Context
from modelgen.systems.pumped_lots import add_pumped_lots, pump_over_hollows
from modelgen.systems.registry import pipe_systems

_DEEPEST_RECEIVER_M = 15.0  # assumed: any deeper is likelier a depth, typed for a level


def size(context: Context, layout: Layout) -> Network:
    """Each system's pipes are sized in turn, those upstream first."""
    draft = draft_of(layout, context.project, context.corridors)
    require_flow(context.project, draft)
    names, systems = Names([*draft.nodes, *draft.pipes]), _systems(draft)
    order = _upstream_first(draft, systems, layout)
    if "rasas" in order:  # what joins a solids-free sewer must have left its solids in a tank
        context = context.with_step_pumps()
    position = {house.parcel: at for at, house in enumerate(draft.connections)}
    network = Network(connections=[house for house in draft.connections if house.pipe is None])
    for system in order:
        network = pipe_systems()[system].size(context, _part(draft, systems, system), names, network)
    network.connections.sort(key=lambda house: position[house.parcel])
    pump_over_hollows(network, context.project)
    network.notices += add_pumped_lots(network, context)
    network.obstacles[:0] = undrained(network.connections)
    network.notices += draft.notices + _notices(network, context)
    if not network.pipes and not network.obstacles:
        network.obstacles.append(Notice(msg("layout.none_served")))
    return network


def _systems(draft: Network) -> dict[str, str]:
    """The system that sizes each pipe. A force main goes with what drains to its station."""
    systems: dict[str, str] = {}
    fed_by: dict[str, list[str]] = {}
    sewer = next((pipe.system for pipe in draft.pipes.values() if pipe.kind == "gravity"), "gravity")
    known = pipe_systems()
    for pipe in draft.downstream_order():
        system = pipe.system
        if system == STATION:
            # It must be one that all the others there may drain into. Pressure sewers have no stations of their own.
            above = [s for s in fed_by.get(pipe.start, ()) if known[s].style.pipe_kind != "pressure"]
            system = min(above, key=lambda name: len(known[name].drains_into), default=sewer)
        systems[pipe.id] = system
        fed_by.setdefault(pipe.end, []).append(system)
    return systems


def _upstream_first(draft: Network, systems: dict[str, str], layout: Layout) -> list[str]:
    outgoing, sorter = draft.outgoing(), TopologicalSorter(dict.fromkeys(sorted(set(systems.values())), ()))
    for pipe in draft.pipes.values():
        below = outgoing.get(pipe.end)
        if below is None:
            continue
        own, theirs = systems[pipe.id], systems[below.id]
        # A vacuum main ends at its station, and nothing but a vacuum main joins one.
        sealed_off = (pipe.kind == "vacuum") != (
            below.kind == "vacuum" or draft.nodes[pipe.end].kind == "vacuum_station"
        )
        pumped_in = pipe.kind == "force_main" and below.kind == "pressure"
        if sealed_off or pumped_in or (own != theirs and theirs not in pipe_systems()[own].drains_into):
            names = {"own": Message(f"term.{pipe.system}"), "theirs": Message(f"term.{theirs}")}
            problem = msg("layout.cannot_join", pipe=pipe.id, below=below.id, **names)
            raise located(layout, nodes_of(layout)[pipe.end], problem)
        if own != theirs:
            sorter.add(theirs, own)
    return list(sorter.static_order())


def _part(draft: Network, systems: dict[str, str], system: str) -> Network:
    """One system's pipes. Where they discharge into another's, that node is their outlet."""
    pipes = {id_: pipe for id_, pipe in draft.pipes.items() if systems[id_] == system}
    starts, ends = {pipe.start for pipe in pipes.values()}, {pipe.end for pipe in pipes.values()}
    leaving, nodes = draft.outgoing(), {}
    for id_, node in draft.nodes.items():
        if id_ in starts or (id_ in ends and node.kind == "outlet"):
            nodes[id_] = node
        elif id_ in ends:
            level_m = leaving[id_].pins.invert_up_m if leaving[id_].kind == "gravity" else None
            nodes[id_] = replace(node, kind="outlet", inflow_lps=0.0, receiving_invert_m=level_m)
    return Network(nodes, pipes, [house for house in draft.connections if house.pipe in pipes])


def _notices(network: Network, context: Context) -> list[Notice]:
    standard, notices = context.project.standard, []
    for section in dict.fromkeys(pipe.system for pipe in network.pipes.values()):
        if section in standard.sections and standard.borrows(section):
            notices.append(
                Notice(msg("standard.borrowed", standard=standard.title, section=Message(f"term.{section}")))
            )
    for node in network.nodes.values():
        if node.receiving_invert_m is not None and node.receiving_invert_m > node.ground_m:
            message = msg("design.outlet_aloft", id=node.id, height=node.receiving_invert_m - node.ground_m)
            notices.append(Notice(message, [(node.x, node.y)]))
        elif node.receiving_invert_m is not None and node.ground_m - node.receiving_invert_m > _DEEPEST_RECEIVER_M:
            message = msg("guidance.outlet_deep", id=node.id, depth=node.ground_m - node.receiving_invert_m)
            notices.append(Notice(message, [(node.x, node.y)]))
    if unserved := [house for house in network.connections if house.status == "unserved"]:
        message = msg("layout.unserved", count=len(unserved), total=len(network.connections))
        notices.append(Notice(message, [house.place for house in unserved if house.place]))
    if easements := [pipe for pipe in network.pipes.values() if pipe.easement and not pipe.existing]:
        message = msg(
            "layout.easements", count=len(easements), length=sum(p.easement_m or p.length_m for p in easements)
        )
        notices.append(Notice(message, [pipe.vertices[0] for pipe in easements]))
    return notices
