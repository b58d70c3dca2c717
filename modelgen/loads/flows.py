"""Mean, minimum and design flows, accumulated down a network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from modelgen.domain.network import Network
from modelgen.domain.site import Project
from modelgen.loads.peaking import harmon

DAY_S = 86_400
_STATIONS = ("lift_station", "vacuum_station")


@dataclass(slots=True)
class Load:
    """All that drains through one place."""

    people: float = 0.0
    mean_lps: float = 0.0
    free_lps: float = 0.0  # the part of the mean that is still to be peaked
    fixed_lps: float = 0.0  # pumped or given flows, which are peaks already
    floor_lps: float = 0.0  # the greatest design flow upstream

    def add(self, other: "Load") -> None:
        self.people += other.people
        self.mean_lps += other.mean_lps
        self.free_lps += other.free_lps
        self.fixed_lps += other.fixed_lps
        self.floor_lps = max(self.floor_lps, other.floor_lps)


class FlowRules:
    """A project's loads under its standard."""

    def __init__(self, project: Project) -> None:
        self._criteria = project.standard["loads"]
        self.return_factor = project.loads.return_factor or self._criteria.number("return_factor")
        self.person_lps = project.loads.water_use_lpcd * self.return_factor / DAY_S

    def peak_factor(self, mean_lps: float) -> float:
        """Flows that do not come from houses count as the people who would give them."""
        return harmon(round(mean_lps / self.person_lps, 6))

    def design_lps(self, load: Load, safety_factor: float) -> float:
        peak_lps = safety_factor * self.peak_factor(load.free_lps) * load.free_lps
        return max(peak_lps + load.fixed_lps, load.floor_lps)

    def minimum_lps(self, mean_lps: float) -> float:
        return self._criteria.number("min_flow_factor") * mean_lps


def accumulate(
    network: Network,
    rules: FlowRules,
    safety_factor: float,
    given_lps: Mapping[str, float],
    pumped_lps: Callable[[float], float],
) -> dict[str, float]:
    """Set every pipe's flows, and return the design flow that enters each lift station.

    ``pumped_lps`` gives a station's discharge for its design inflow.
    """
    arriving = {id_: Load(mean_lps=n.inflow_lps, free_lps=n.inflow_lps) for id_, n in network.nodes.items()}
    served = network.served()
    station_inflows = {}
    for pipe in network.downstream_order():
        load, start = arriving[pipe.start], network.nodes[pipe.start]
        if start.kind in _STATIONS:
            inflow_lps = station_inflows[start.id] = rules.design_lps(load, safety_factor)
            load.free_lps, load.fixed_lps = 0.0, given_lps.get(pipe.id) or pumped_lps(inflow_lps)
        for connection in served[pipe.id]:
            flow_lps = connection.mean_flow_lps
            load.add(Load(connection.people, flow_lps, flow_lps))
        if pipe.id in given_lps:
            load.free_lps, load.fixed_lps, load.floor_lps = 0.0, given_lps[pipe.id], 0.0
            if not served[pipe.id] and not load.people and not start.inflow_lps:
                # Only the peak is known. The greatest peak factor gives the least, and so the safe, mean.
                implied_lps = given_lps[pipe.id] / (safety_factor * rules.peak_factor(0.0))
                start.inflow_lps = max(implied_lps - load.mean_lps, 0.0) if start.kind not in _STATIONS else 0.0
                load.mean_lps += start.inflow_lps
        load.floor_lps = rules.design_lps(load, safety_factor)
        pipe.people, pipe.mean_flow_lps, pipe.design_flow_lps = load.people, load.mean_lps, load.floor_lps
        pipe.min_flow_lps = rules.minimum_lps(load.mean_lps)
        arriving[pipe.end].add(load)
    return station_inflows
