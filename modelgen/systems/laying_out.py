"""From a project to its layouts. What is drawn stays, and the houses that it leaves are served along the streets."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from modelgen.costs.quantities import price_network
from modelgen.domain.exhibits import Notice
from modelgen.domain.layout import Layout, LayoutPipe, lone_nodes, nodes_of, pipes_of, redrawn
from modelgen.domain.network import Network
from modelgen.hydraulics.sewer_rules import greatest_spacing
from modelgen.layout.corridors import Corridors
from modelgen.layout.drafting import draft_of
from modelgen.layout.drawn_stations import DrawnTree
from modelgen.layout.extension import Entry, entries, left_to_serve, waiting_houses
from modelgen.layout.kinds import in_flow_order, in_systems, stated_system, stated_systems
from modelgen.layout.lone_stations import lone_notices, unused_sites, with_stations_joined
from modelgen.layout.setting_out import with_mains_aside, with_stations_aside
from modelgen.layout.skeleton import with_trial
from modelgen.layout.splitting import straightened
from modelgen.layout.validity import require_sound
from modelgen.messages import msg
from modelgen.systems.context import Context
from modelgen.systems.gravity.assemble import gravity_designer
from modelgen.systems.registry import SYSTEMS, styles
from modelgen.systems.sewer_rules import tightest_spacing_m
from modelgen.systems.sewers.shared_lines import drawn_shared_lines, mark_shared_lines
from modelgen.systems.sizing import size
from modelgen.systems.system import Drawn, Proposal, System
from modelgen.systems.vacuum.obstacles import beyond_repair


def system_of(drawn: Layout | None) -> str:
    """The system that a layout was made for."""
    if drawn is None:
        return "gravity"
    stated = stated_systems(drawn, styles())
    pressure = {pipe.id for pipe in pipes_of(drawn) if pipe.state == "new" and stated_system(pipe, styles()) == "sap"}
    if pressure and pressure <= drawn_shared_lines(drawn, styles()).keys():
        stated.remove("sap")
    if any(node.kind == "vacuum_station" for node in lone_nodes(drawn)) and "sav" not in stated:
        stated.append("sav")
    return "mixed" if len(stated) > 1 else stated[0] if stated else "gravity"


def proposals(context: Context, name: str, drawn: Layout) -> Iterator[Proposal]:
    """Best first."""
    for proposal in _proposals(context, SYSTEMS[name], drawn):
        mark_shared_lines(proposal.layout, name, styles())
        yield proposal


def _proposals(context: Context, system: System, drawn: Layout) -> Iterator[Proposal]:
    if not drawn.graph:
        for trial in system.route(context):
            yield from map(Proposal, _set_out(context, drawn, trial, context.corridors))
        return
    for number, settled in enumerate(_settled(context, system, drawn)):
        for layout in islice(_extended(context, system, settled.layout), 1 if number else None):
            told = redrawn(layout, nodes_of(layout).values(), pipes_of(layout), *lone_notices(layout))
            yield Proposal(told, settled.obstacles)


def _set_out(context: Context, drawn: Layout, trial: Network, streets: Corridors) -> Iterator[Layout]:
    """What is drawn, and what a trial adds to it, with the new stations and mains off the streets' axes."""
    project, on_axes = context.project, with_trial(drawn, trial, streets)
    on_plots = with_stations_aside(on_axes, drawn, trial, project, styles())
    yield on_plots if beyond_repair(trial) else with_mains_aside(on_plots, drawn, project)
    if trial.vacuum_stations and not trial.obstacles:  # a few more metres may be all the vacuum that was to spare
        yield with_mains_aside(on_axes, drawn, project)


def _settled(context: Context, system: System, drawn: Layout) -> Iterable[Proposal]:
    """The drawn pipes alone, with every kind filled in."""
    require_sound(drawn, context.project)
    drawn = with_mains_aside(with_stations_joined(drawn, context.corridors, context.project), drawn, context.project)
    if not stated_systems(drawn, styles()):
        drawn = in_flow_order(drawn)
    if all(pipe.state == "existing" for pipe in pipes_of(drawn)):
        return [Proposal(in_systems(drawn, {}, styles()))]
    drawn = straightened(drawn, context.corridors, partial(_longest_m, context, system))
    return system.settle(context, Drawn(drawn, styles(), partial(size, context)))


def _longest_m(context: Context, system: System, pipe: LayoutPipe) -> float:
    """Between manholes. A pipe under pressure or vacuum has no such limit."""
    own = system.name if system.pipes else stated_system(pipe, styles()) or "gravity"
    if own not in styles() or styles()[own].pipe_kind != "gravity":
        return math.inf
    criteria = context.project.standard.gravity
    return greatest_spacing(criteria, pipe.diameter_mm)[0] if pipe.diameter_mm else tightest_spacing_m(criteria)


def _extended(context: Context, system: System, layout: Layout) -> Iterable[Layout]:
    """The layout, with each way of serving the houses that it leaves."""
    project, streets = context.project, context.corridors
    if project.site is None:
        return [layout]
    draft = draft_of(layout, project, streets)
    waiting = waiting_houses(streets, draft)
    if not any(reach.houses for reach in waiting.reaches):
        return [layout]
    tree = DrawnTree(draft)
    offered = entries(layout, tree, gravity_designer(context).drainage(tree.corridors), streets, project)
    grown: Iterable[Layout] = _grown(context, system, layout, waiting, offered)
    if system.pipes is None and (others := [name for name in stated_systems(layout, styles()) if name != "gravity"]):
        # Only a conventional sewer takes every system, so each other zone is also tried as it is.
        own = [next(_grown(context, SYSTEMS[name], layout, waiting, offered)) for name in others]
        grown = sorted([*islice(grown, 1), *own], key=partial(_rank, context))
    return sorted(grown, key=lambda each: len(unused_sites(each))) if unused_sites(layout) else grown


def _grown(
    context: Context, system: System, layout: Layout, waiting: Corridors, offered: list[Entry]
) -> Iterator[Layout]:
    joinable = (system.name, *system.pipes.drains_into) if system.pipes else ("gravity",)
    corridors = left_to_serve(layout, waiting, offered, joinable, context.project)
    houses = sum(len(reach.houses) for reach in waiting.reaches)
    trials = system.route(replace(context, corridors=corridors))
    for grown in (each for trial in trials for each in _set_out(context, layout, trial, corridors)):
        added = grown.graph.number_of_edges() - layout.graph.number_of_edges()
        notices = [Notice(msg("layout.extended", count=houses, pipes=added))] if layout.graph.edges else []
        grown = straightened(grown, context.corridors, partial(_longest_m, context, SYSTEMS["mixed"]))
        grown.notices = (*layout.notices, *notices)  # the nodes of a long easement are no edit of the engineer's
        yield in_systems(grown, {}, styles())


def _rank(context: Context, layout: Layout) -> tuple[int, float]:
    network = size(context, layout)
    return len(network.obstacles), price_network(network, context.project, context.rates.prices).present_worth
