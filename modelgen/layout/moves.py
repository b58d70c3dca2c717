"""The moves of the layout search: flip a head pipe, reroute, and remove, shift or add a station.

Each is kept only if it pays by the estimate. docs/method.md has a figure. The first three begin with a *spare* reach,
one that is no node's outflow. From its two ends, two paths of nodes lead down to their sinks: the move takes flow from
the path ``losing`` and gives it to the path ``gaining``.
"""

import math
from itertools import pairwise

from modelgen.layout.drainage import NO_REACH
from modelgen.layout.estimate import LEAST_GAIN, TOO_DEEP_SIGN, Estimate
from modelgen.layout.mains import Main, pumping_cost
from modelgen.layout.paths import path_to

_MOST_TURNED = 8  # nodes whose outflow one rerouting may change
_MOST_TURNED_TO_STATION = 60  # nodes on the path that is turned round to remove a station
_DEEP_M = 1.8  # under the least cover: only there can one more station pay


def use_reach(state: Estimate, reach: int) -> bool:
    """Make the first move that pays with a reach, if it is spare.

    Args:
        state: The routing to change.
        reach: Any reach.

    Returns:
        Whether a move was made.
    """
    record = state.corridors.reaches[reach]
    if reach in (state.outflow[record.a], state.outflow[record.b]):
        return False
    from_a, from_b = state.path(record.a), state.path(record.b)
    if reach in state.heads:
        losing, gaining = (from_b, from_a) if state.heads[reach] == record.a else (from_a, from_b)
        if _flip_head(state, reach, losing, gaining):
            return True
    if from_a[-1] not in state.cost_per_lps or from_b[-1] not in state.cost_per_lps:
        return False  # one end drains to no sink
    return (
        _reroute(state, reach, from_a, from_b)
        or _remove_station(state, reach, from_a, from_b)
        or _reroute(state, reach, from_b, from_a)
        or _remove_station(state, reach, from_b, from_a)
    )


def _flip_head(state: Estimate, spare: int, losing: list[int], gaining: list[int]) -> bool:
    """Let a head pipe drain to its other end."""
    per_lps = state.cost_per_lps.get(gaining[-1], math.inf) - state.cost_per_lps.get(losing[-1], math.inf)
    pumping = per_lps * state.corridors.house_lps[spare]
    arrival_m, cost = state.pipe(spare, losing[0], math.inf)
    budget = state.saved_below(losing[0], spare, math.inf) - cost - pumping - LEAST_GAIN
    if state.added_below(gaining[0], spare, arrival_m, budget) < budget:
        return state.attempt({}, {spare: losing[0]}, [gaining[0], losing[0]], pumping)
    return False


def _reroute(state: Estimate, spare: int, losing: list[int], gaining: list[int]) -> bool:
    """Cut the path ``losing`` under one of its first nodes, turn round the reaches above, and leave by the spare one.

    Few moves pay, so each is first priced without being made: what it saves is the budget for the deeper sewer along
    ``gaining``. The two paths are taken as if they never met, which can only flatter the move.
    """
    pipe, corridors, shared = state.pipe, state.corridors, set(gaining)
    per_lps = state.cost_per_lps[gaining[-1]] - state.cost_per_lps[losing[-1]]
    turned: list[tuple[int, int, float]] = []  # in the new order of flow: reach, start, lowest other arrival there
    new_outflow, old_cost = spare, 0.0
    for node, below in pairwise(losing[: _MOST_TURNED + 1]):
        if node in shared:
            break
        others_m, heads_cost = state.others(node, new_outflow)
        turned.insert(0, (new_outflow, node, others_m))
        old_cost += state.cost[node] - heads_cost
        cut = state.outflow[node]
        new_outflow = cut  # for the node below, if the cut moves on down
        if state.arrival_m[node] == math.inf and spare not in state.heads:
            continue  # nothing flows there
        # The cut reach becomes a head pipe, from either end. Without houses it is not built.
        for head_start in (node, below) if corridors.reaches[cut].houses else (None,):
            head_m, new_cost = (math.inf, 0.0) if head_start is None else pipe(cut, head_start, math.inf)
            cut_turns = head_start == below
            level_m, left_below_m = (head_m, math.inf) if cut_turns else (math.inf, head_m)
            for reach, start, others_m in turned:
                level_m, cost = pipe(reach, start, level_m if level_m < others_m else others_m)
                new_cost += cost
            if not cut_turns and new_cost > old_cost + TOO_DEEP_SIGN:
                return False  # turning more reaches round would only arrive deeper
            pumping = per_lps * (state.flow_lps[node] + (corridors.house_lps[cut] if cut_turns else 0.0))
            budget = old_cost + state.saved_below(below, cut, left_below_m) - new_cost - pumping - LEAST_GAIN
            if state.added_below(gaining[0], spare, level_m, budget) < budget:
                outflows = {start: reach for reach, start, _ in turned}
                if state.attempt(outflows, {spare: None, cut: head_start}, [gaining[0], below], pumping):
                    return True
    return False


def _remove_station(state: Estimate, spare: int, losing: list[int], gaining: list[int]) -> bool:
    """Turn round the whole path ``losing``, so that its station's flow leaves by the spare reach."""
    station, drainage = losing[-1], state.drainage
    if station == gaining[-1] or station in state.corridors.outlets or len(losing) > _MOST_TURNED_TO_STATION:
        return False
    main, flow_lps = state.mains.pop(station), state.station_lps[station]
    saved = drainage.rates.lift_station() + pumping_cost(drainage, flow_lps, main.length_m, main.climb_m)
    per_lps = state.cost_per_lps[gaining[-1]] - state.cost_per_lps[state.path(main.end)[-1]]
    outflows = {node: state.outflow[above] for node, above in pairwise(losing[::-1])} | {losing[0]: spare}
    if state.attempt(outflows, {spare: None}, [gaining[0]], per_lps * flow_lps - saved):
        state.plan_mains(list(state.mains))
        return True
    state.mains[station] = main
    return False


def shift_station(state: Estimate, station: int) -> None:
    """Move a station up one of its sewers, a reach at a time, for as long as that pays. Its main keeps its end.

    Args:
        state: The routing to change.
        station: The node where it stands.
    """
    drainage, corridors = state.drainage, state.corridors
    if station in corridors.outlets:
        return
    main, flow_lps = state.mains[station], state.station_lps[station]
    for reach, node in corridors.touching[station]:
        if state.outflow[node] != reach:
            continue
        _, length_m, crest_m, entered = next(found for found in drainage.paths_from(node) if found[0] == main.end)
        shifted = Main(main.end, path_to(corridors, entered, main.end), length_m, crest_m - corridors.ground_m[node])
        new_cost, old_cost = (pumping_cost(drainage, flow_lps, m.length_m, m.climb_m) for m in (shifted, main))
        state.mains[node] = shifted
        del state.mains[station]
        if state.attempt({station: reach, node: NO_REACH}, {}, [node], new_cost - old_cost):
            state.cost_per_lps[node], state.station_lps[node] = state.cost_per_lps.pop(station), flow_lps
            shift_station(state, node)
            return
        state.mains[station] = main
        del state.mains[node]


def add_station(state: Estimate, node: int) -> None:
    """Put a station on a deep sewer, if that pays, to lift it back to its least cover at the next node.

    Args:
        state: The routing to change.
        node: Where the station would stand.
    """
    drainage, reach, below = state.drainage, state.outflow[node], state.below[node]
    if reach == NO_REACH or state.arrival_m[node] > drainage.top_m[below] - _DEEP_M:
        return
    record = state.corridors.reaches[reach]
    main = Main(below, [reach], record.length_m, max(drainage.top_m[below] - drainage.top_m[node], 0))
    pumping = drainage.rates.lift_station() + pumping_cost(drainage, state.flow_lps[node], main.length_m, main.climb_m)
    if pumping > state.cost[node] + state.saved_below(below, reach, drainage.top_m[below]):
        return
    state.mains[node] = main
    state.discharges[below] += 1
    if state.attempt({node: NO_REACH}, {reach: node if record.houses else None}, [below], pumping):
        state.plan_mains(list(state.mains))
    else:
        state.discharges[below] -= 1
        del state.mains[node]
