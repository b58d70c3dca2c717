"""Whether a wet well has room for its pumps. It is sized for a volute that is assumed from the flow alone."""

from collections.abc import Iterator
from dataclasses import replace

from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.network import Network
from modelgen.domain.outcome import Check
from modelgen.domain.station import Station
from modelgen.hydraulics.wet_well import inner_sides_m, row_width_m
from modelgen.messages import Message, msg
from modelgen.rulebook import StationCriteria

# Assumed, as (up to kW, m): a high head takes a wide impeller, however small the flow.
_WIDTH_BY_MOTOR = ((4.0, 0.3), (7.5, 0.4), (15.0, 0.5), (37.0, 0.6), (90.0, 0.8))
_WIDEST_M = 1.0


def tightest_side_m(station: Station, width_m: float, criteria: StationCriteria) -> Point:
    """The side of the well that has least to spare for pumps of that width, and what they need of it."""
    needed_m = (row_width_m(count, width_m, criteria) for count in (station.duty_pumps + station.standby_pumps, 1))
    return min(zip(inner_sides_m(station), needed_m, strict=True), key=lambda room: room[0] - room[1])


def crowding(station: Station, criteria: StationCriteria) -> Message | None:
    """Why pumps of its power would not fit. A volute that the user gives is believed, and a vacuum tank holds none."""
    if criteria.volute_diameter_m.basis != "assumed" or not station.volute_diameter_m or station.suction_vacuum_m:
        return None
    width_m = _width_m(station)
    side_m, needed_m = tightest_side_m(station, width_m, criteria)
    if width_m <= station.volute_diameter_m or round(side_m - needed_m, 6) >= 0:
        return None
    pumps = station.duty_pumps + station.standby_pumps
    return msg(
        "well.tight", id=station.id, power=station.power_kw, width=width_m, pumps=pumps, needed=needed_m, side=side_m
    )


def on_assumed_volute(check: Check, station: Station, criteria: StationCriteria) -> Check:
    """A clause's clearance is no firmer than the volute that it is a share of."""
    volute = criteria.volute_diameter_m
    if volute.basis != "assumed" or check.status == "not_evaluated":
        return check
    note = msg("well.assumed_volute", source=check.source, volute=station.volute_diameter_m)
    return replace(check, source=volute.citation, note=note)


def with_motor_width(check: Check, station: Station, criteria: StationCriteria) -> Check:
    """The row of the side clearance, which only warns of a width that is as much assumed as the volute."""
    if check.status != "pass" or not (why := crowding(station, criteria)):
        return check
    side_m, needed_m = tightest_side_m(station, _width_m(station), criteria)
    return replace(check, value=side_m, limit=needed_m, status="warn", note=why)


def well_notices(network: Network, criteria: StationCriteria) -> Iterator[Notice]:
    """Of a network's new lift stations."""
    nodes = [node for id_ in network.stations if (node := network.nodes[id_]).kind == "lift_station"]
    nodes = [node for node in nodes if not node.existing]
    for node in nodes:
        if why := crowding(network.stations[node.id], criteria):
            yield Notice(msg("well.tight_in_network", tight=why), [(node.x, node.y)])
    if nodes:
        yield Notice(msg("well.not_designed"))


def _width_m(station: Station) -> float:
    return next((width_m for most_kw, width_m in _WIDTH_BY_MOTOR if station.power_kw <= most_kw), _WIDEST_M)
