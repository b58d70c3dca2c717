"""A project's site and its drawing: either, or the one on the other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from modelgen.domain.layout import Layout
from modelgen.domain.site import UNKNOWN_INPUTS, LoadOrigin, Site, Terrain
from modelgen.errors import InputError
from modelgen.inputs.project.project_file import OutletTable, ProjectFile
from modelgen.inputs.project.reading import Reading
from modelgen.messages import msg

# The readers are imported where they are used, so that tables do not wait for the GIS libraries to load.

Drawing = Callable[[str | None], Layout]
"""Gives a layout in the working CRS, to take the place of any that the project names."""


@dataclass(frozen=True, slots=True)
class Sources:
    site: Site | None
    drawn: Layout | None
    crs: str | None
    load_origin: LoadOrigin | None
    terrain: Terrain | None  # of a network that has no site


def read_sources(file: ProjectFile, reading: Reading, drawing: Drawing | None) -> Sources:
    """Each part is listed with every key that it reads: a changed project keeps it while those stay the same."""
    if file.site and not (file.outlets or file.network or file.layout.file or drawing):
        raise InputError(reading.path, None, msg("input.no_outlets"))
    site = drawn = crs = origin = terrain = None
    if file.site:
        site, crs = reading.part("site", _site_keys(file), partial(_site, file))
        origin = site.load_origin
    if file.network:
        told = len(reading.notices)
        keys = (
            file.network,
            file.crs,
            file.loads.people_per_parcel,
            bool(file.loads.sources),
            file.site and _site_keys(file),
        )
        drawn, own_origin, terrain = reading.part("network", keys, partial(_network, file, site, crs))
        if site is None:
            crs, origin = drawn.crs, own_origin
        if drawing:
            # With no site, the layout has its loads and its ground from these tables.
            reading.notices[told:] = [n for n in reading.notices[told:] if not site and n.message.key in UNKNOWN_INPUTS]
            reading.warn(msg("steer.network_replaced"))
    elif file.layout.file and not (drawing and site):
        keys_of_file = file.layout.file, file.crs, bool(site), crs
        drawn = reading.part("layout", keys_of_file, partial(_layout, file, site, crs))
        crs = drawn.crs
    if drawing:
        drawn = drawing(crs)
        reading.files += [drawn.path] if drawn.path else []
    if terrain is not None and drawn is not None:
        from modelgen.inputs.drawn.on_site import compare_ground

        compare_ground(drawn, terrain, reading)
        reading.warn(msg("columns.no_houses"))
    elif site is None:
        reading.warn(msg("steer.no_terrain"))
    elif drawn is not None:
        site = _under(drawn, site, crs, file, reading, tables=bool(file.network and not drawing))
    if crs:
        from modelgen.inputs.project.distortion import distortion

        if distorted := distortion(crs, site, drawn):
            reading.warn(distorted)
    return Sources(site, drawn, crs, origin, terrain)


def _site_keys(file: ProjectFile) -> tuple[object, ...]:
    reach_m = file.layout.max_spur_m, file.layout.max_easement_m
    return file.site, file.outlets, file.crs, file.loads.people_per_parcel, reach_m


def _site(file: ProjectFile, reading: Reading) -> tuple[Site, str | None]:
    from modelgen.inputs.site.site import read_site

    assert file.site
    return read_site(file.site, file, reading)


def _network(
    file: ProjectFile, site: Site | None, crs: str | None, reading: Reading
) -> tuple[Layout, LoadOrigin, Terrain | None]:
    from modelgen.inputs.drawn.network import read_network

    assert file.network
    reading.has_terrain = site is not None or file.network.terrain is not None
    if site is None:
        return read_network(file.network, file, reading)
    drawn, origin, _ = read_network(file.network, file.model_copy(update={"crs": crs}), reading, site.terrain)
    drawn.crs = crs  # a site in local coordinates lends them
    return drawn, origin, None


def _layout(file: ProjectFile, site: Site | None, crs: str | None, reading: Reading) -> Layout:
    from modelgen.inputs.drawn.layout_file import read_layout
    from modelgen.inputs.drawn.layout_package import own_crs
    from modelgen.inputs.formats.crs import crs_name, stated_crs

    assert file.layout.file
    path = reading.file(file.layout.file, "layout.file")
    if site is None:
        crs = crs_name(stated_crs(file.crs, reading.path) if file.crs else own_crs(path))
    return read_layout(path, crs)


def _under(drawn: Layout, site: Site, crs: str | None, file: ProjectFile, reading: Reading, *, tables: bool) -> Site:
    """The site with the terrain and the outlets that its drawing needs."""
    from modelgen.inputs.drawn import on_site

    on_site.require_near(drawn, site, crs, file.layout.max_easement_m)
    if beyond := on_site.beyond_terrain(drawn, site):
        # Only the ground around the streets and the outlets was read.
        wider = file.model_copy(update={"outlets": [*file.outlets, *(OutletTable(x=x, y=y) for x, y in beyond)]})
        site = replace(site, terrain=reading.part("terrain", _site_keys(wider), partial(_site, wider))[0].terrain)
    on_site.compare_ground(drawn, site.terrain, reading)
    reading.notices[:] = [notice for at, notice in enumerate(reading.notices) if notice not in reading.notices[:at]]
    return site if site.outlets else replace(site, outlets=on_site.outlets_of(drawn, reading, every_end=tables))
