"""The kinds of sewer that can be designed."""

from collections.abc import Callable

from modelgen.designers.context import Context
from modelgen.designers.gravity import design_gravity
from modelgen.designers.pressure import design_pressure
from modelgen.designers.solids_free import design_solids_free
from modelgen.designers.vacuum import design_vacuum
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.messages import msg

SYSTEMS: dict[str, Callable[[Context], Network]] = {
    "gravity": design_gravity,
    "rasas": design_solids_free,
    "sap": design_pressure,
    "sav": design_vacuum,
}


def design_network(context: Context, system: str) -> Network:
    network = SYSTEMS[system](context)
    unserved = [house for house in network.connections if house.status == "unserved"]
    if unserved:
        message = msg("layout.unserved", count=len(unserved), total=len(network.connections))
        network.notices.append(Notice(message, [house.place for house in unserved if house.place]))
    if easements := [pipe for pipe in network.pipes.values() if pipe.easement]:
        message = msg("layout.easements", count=len(easements), length=sum(pipe.length_m for pipe in easements))
        network.notices.append(Notice(message, [pipe.vertices[0] for pipe in easements]))
    if not network.pipes and not network.obstacles:
        network.obstacles.append(Notice(msg("layout.none_served")))
    return network
