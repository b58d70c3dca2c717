"""Lift stations: pumps, wet well and force main."""

from modelgen.design.station.assemble import design_station
from modelgen.design.station.pumps import pump_flow_lps
from modelgen.design.station.site import StationSite

__all__ = ["StationSite", "design_station", "pump_flow_lps"]
