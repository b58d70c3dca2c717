"""What a design rests on and its inputs did not give. No such design is fully verified."""

import numpy as np
import shapely

from modelgen.checks.judge import lacking
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check
from modelgen.domain.site import UNKNOWN_INPUTS, Project, Terrain
from modelgen.messages import msg

_DOUBTFUL_POINTS = ("ground.doubtful", "ground.more_doubtful")
_DOUBTFUL_LINES = ("ground.out_of_step", "ground.both_sides", "ground.two_level_contour")  # may reach anywhere
_LEAST_REACH_M = 30.0  # assumed: of one level's pull on the ground, where points are close together
_STEP_M = 2.0
_FRINGE_M = 10.0  # assumed: so little pipe beyond the terrain's edge has the ground of that edge


def input_checks(project: Project, network: Network) -> list[Check]:
    notices = (notice.message for notice in project.notices)
    unknown = [lacking(UNKNOWN_INPUTS[told.key], "network", told) for told in notices if told.key in UNKNOWN_INPUTS]
    return unknown + _doubtful_ground(project, network) + _off_terrain(project, network)


def _off_terrain(project: Project, network: Network) -> list[Check]:
    """The way to an outlet may leave the terrain, and is then designed on a made-up ground."""
    if project.site is None:
        return []
    terrain, pipes = project.site.terrain, network.pipes.values()
    off_m = {
        pipe.id: _length_off_m(pipe, terrain)
        for pipe in pipes
        if pipe.easement and not pipe.existing and not _ground_given(pipe, network, terrain)
    }
    if (length_m := sum(off_m.values())) <= _FRINGE_M:
        return []
    why = msg("guidance.off_terrain", length=length_m, pipe=max(off_m, key=off_m.__getitem__))
    return [lacking("ground_known", "network", why)]


def _ground_given(pipe: Pipe, network: Network, terrain: Terrain) -> bool:
    """At one end at least, and at any that is off the terrain."""
    ends = network.nodes[pipe.start], network.nodes[pipe.end]
    given = np.array([node.pinned_ground_m is not None for node in ends])
    return bool(given.any() and (given | terrain.covers(*np.array([(node.x, node.y) for node in ends]).T)).all())


def _length_off_m(pipe: Pipe, terrain: Terrain) -> float:
    xy = shapely.get_coordinates(shapely.segmentize(shapely.LineString(pipe.vertices), _STEP_M))
    middles = (xy[1:] + xy[:-1]) / 2
    return float(np.hypot(*np.diff(xy, axis=0).T)[~terrain.covers(*middles.T)].sum())


def _doubtful_ground(project: Project, network: Network) -> list[Check]:
    doubts = [notice for notice in project.notices if notice.message.key in _DOUBTFUL_POINTS + _DOUBTFUL_LINES]
    terrain = project.site.terrain if project.site else project.terrain
    if not doubts or not network.pipes or terrain is None:
        return []
    pipes = shapely.MultiLineString([pipe.vertices for pipe in network.pipes.values()])
    reach_m = max(2 * terrain.resolution_m, _LEAST_REACH_M)
    return [
        lacking("ground_confirmed", "network", notice.message)
        for notice in doubts
        if notice.message.key in _DOUBTFUL_LINES or pipes.distance(shapely.MultiPoint(notice.places)) <= reach_m
    ][:1]
