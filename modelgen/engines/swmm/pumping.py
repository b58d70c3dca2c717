"""The pumps of our SWMM models: their IDs, and whether a run shows them working as designed."""

from collections import Counter
from typing import NamedTuple

from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Run
from modelgen.domain.pipe_lines import main_of
from modelgen.engines.inp_text import UniqueNames
from modelgen.hydraulics.force_main import ForceMain, running_point
from modelgen.rulebook import StationCriteria

_ASTRAY = 0.1  # assumed: a share of the designed flow
_SPIKE = 1.5  # assumed: times the flow that the pumps can give
LEAST_FLOW_LPS = 0.01  # SWMM treats less as a dry pipe


class PumpIds(NamedTuple):
    duty: list[str]
    standby: str


def pump_ids(network: Network, names: UniqueNames | None = None) -> dict[str, PumpIds]:
    """By lift station. A folded station has one duty pump instead, which bears the ID of its main."""
    names, outgoing = names or UniqueNames([*network.nodes, *network.pipes]), network.outgoing()
    return {
        id_: PumpIds(
            [names.derived(outgoing[id_].id, f"P{number + 1}") for number in range(station.duty_pumps)],
            names.derived(outgoing[id_].id, "R"),
        )
        for id_, station in network.stations.items()
        if network.nodes[id_].kind == "lift_station"
    }


def sharing_stations(network: Network) -> list[str]:
    """Those whose mains join. Each is designed as if it pumped alone, which only a folded curve can show."""
    outgoing = network.outgoing()
    lasts = {id_: main_of(network, outgoing, id_)[-1].id for id_ in network.stations}
    users = Counter(lasts.values())
    return [id_ for id_, last in lasts.items() if users[last] > 1 and network.nodes[id_].kind == "lift_station"]


def is_overloaded(network: Network, node: str) -> bool:
    """A station whose given pumps lift less than arrives."""
    station = network.stations.get(node)
    return bool(station and network.nodes[node].pinned_flow_lps and station.pump_flow_lps < station.peak_inflow_lps)


def pumped_lps(run: Run, pumps: list[str]) -> float | None:
    """What some pumps gave together while they ran. None if they never did, or the model lacks them."""
    links = [link for id_ in pumps if (link := run.links.get(id_)) and link.run_hours]
    return sum(link.volume_m3 / link.run_hours / 3.6 for link in links) if links else None


def astray_stations(network: Network, criteria: StationCriteria, run: Run) -> set[str]:
    """Those with a main of conduits whose flow in a daily run is not one that their pumps can give."""
    outgoing, astray = network.outgoing(), set()
    for id_, pumps in pump_ids(network).items():
        station, flow_lps = network.stations[id_], pumped_lps(run, pumps.duty)
        main = ForceMain.of(station, criteria)
        if flow_lps is None or main is None:
            continue
        least_lps = most_lps = station.pump_flow_lps
        if not is_overloaded(network, id_):
            helped = pumped_lps(run, [pumps.standby]) is not None
            level_m = max(run.nodes[id_].max_head_m, station.start_m)
            least_lps = 0.0 if helped else station.operating_flow_lps
            most_lps = running_point(station.pump_curve, station.duty_pumps + helped, main, level_m)[0]
        greatest_lps = max(run.links[pipe.id].max_flow_lps for pipe in main_of(network, outgoing, id_))
        if not (1 - _ASTRAY) * least_lps <= flow_lps <= (1 + _ASTRAY) * most_lps or greatest_lps > _SPIKE * most_lps:
            astray.add(id_)
    return astray


def peak_links(network: Network) -> list[Pipe]:
    """The pipes that are links of the peak model: the sewers, and the first of each main, as its folded pump."""
    return [p for p in network.pipes.values() if p.kind == "gravity" or network.nodes[p.start].kind == "lift_station"]
