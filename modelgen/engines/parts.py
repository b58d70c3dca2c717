"""One of our models cut into parts that share no water, and their runs as one.

A part is the model's own rows, so it is what the engineer opens that is run. Parts meet only at a reservoir, whose
level is fixed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx

from modelgen.domain.exhibits import Calculation, Chart, Exhibit, Step
from modelgen.domain.outcome import DailySeries, Run
from modelgen.messages import msg

_LINKS = ("[CONDUITS]", "[PIPES]", "[PUMPS]", "[VALVES]")
_NODES = ("[JUNCTIONS]", "[OUTFALLS]", "[STORAGE]", "[TANKS]", "[RESERVOIRS]", "[INFLOWS]", "[DWF]")
# By section: the kind of element that a row is about, and the word that names it.
_OWNERS = {
    **dict.fromkeys(_NODES, ("node", 0)),
    **dict.fromkeys([*_LINKS, "[XSECTIONS]", "[LOSSES]", "[STATUS]"], ("link", 0)),
    "[CONTROLS]": ("link", 1),
}
_DRAWN = ("[TAGS]", "[COORDINATES]", "[VERTICES]")
CHARTED = 4  # lines of one chart

_Element = tuple[str, str]


def cut(model: str, parts: Sequence[Sequence[str]]) -> list[str]:
    """Cut a model along the groups of its links.

    Args:
        model: Its text.
        parts: For each part, the IDs of some links. Whatever is joined to them goes with them.

    Returns:
        The text of each part. Only the whole, if water can pass between two, or anything is joined to none.
    """
    if len(parts) < 2:
        return [model]
    rows = list(_rows(model))
    homes, texts = _homes(rows, parts), [list[str]() for _ in parts]
    for section, words, line in rows:
        owners: Sequence[int] = range(len(parts))
        if section in _OWNERS:
            kind, at = _OWNERS[section]
            owners = homes.get((kind, words[at]), ())
        if not owners:
            return [model]
        for owner in owners:
            texts[owner].append(line)
    return ["\n".join([*lines, ""]) for lines in texts]


def _rows(model: str) -> Iterator[tuple[str, list[str], str]]:
    """(section, first words, line) of all that the engine computes with. A heading is in no section."""
    section = ""
    for line in model.split("\n"):
        if line.startswith("["):
            section = line.strip()
            yield "", [], line
        elif section not in _DRAWN and (words := line.partition(";")[0].split(None, 3)):
            yield section, words, line


def _homes(rows: Sequence[tuple[str, list[str], str]], parts: Sequence[Sequence[str]]) -> dict[_Element, Sequence[int]]:
    """The parts that hold each element. A piece that is joined to two parts, or to none, is in none."""
    reservoirs = {words[0] for section, words, _ in rows if section == "[RESERVOIRS]"}
    ends = [(words[0], node) for section, words, _ in rows if section in _LINKS for node in words[1:3]]
    graph = nx.Graph((("link", link), ("node", node)) for link, node in ends if node not in reservoirs)
    given = {("link", link): at for at, links in enumerate(parts) for link in links}
    homes: dict[_Element, Sequence[int]] = {}
    for piece in nx.connected_components(graph):
        if len(owners := {given[element] for element in piece if element in given}) == 1:
            homes |= dict.fromkeys(piece, tuple(owners))
    for link, node in ends:
        if node in reservoirs:
            homes["node", node] = sorted({*homes.get(("node", node), ()), *homes.get(("link", link), ())})
    return homes


def merged(runs: Sequence[Run]) -> Run:
    """Join the runs of a model's parts.

    Args:
        runs: One for each part.

    Returns:
        The run of the whole. It has the trouble of any part, and the errors of the worst: a mean would hide them.
    """
    if len(runs) == 1:
        return runs[0]
    errors_pct = [run.continuity_error_pct for run in runs if run.continuity_error_pct is not None]
    inflows_m3 = [run.inflow_m3 for run in runs if run.inflow_m3 is not None]
    trouble = next((run.trouble for run in runs if run.trouble), None)
    return replace(
        runs[0],
        seconds=sum(run.seconds for run in runs),
        hours=min(run.hours for run in runs),
        continuity_error_pct=max(errors_pct, key=abs, default=None),
        unconverged_pct=max((run.unconverged_pct for run in runs if run.unconverged_pct is not None), default=None),
        trouble=trouble,
        inflow_m3=sum(inflows_m3) if inflows_m3 else None,
        links={id_: link for run in runs for id_, link in run.links.items()},
        nodes={id_: node for run in runs for id_, node in run.nodes.items()},
        exhibits=[] if trouble else _exhibits(runs),
        series=None if trouble else _series([run.series for run in runs if run.series]),
    )


def _exhibits(runs: Sequence[Run]) -> list[Exhibit]:
    charts: dict[str, Chart] = {}
    for chart in (exhibit for run in runs for exhibit in run.exhibits if isinstance(exhibit, Chart)):
        before = charts[chart.title.key].series if chart.title.key in charts else []
        charts[chart.title.key] = replace(chart, series=[*before, *chart.series][:CHARTED])
    note = msg("daily.apart_note" if runs[0].continuity_error_pct is None else "daily.apart_worst")
    return [Calculation(msg("daily.apart"), [Step(msg("daily.parts"), len(runs))], note), *charts.values()]


def _series(parts: Sequence[DailySeries]) -> DailySeries:
    return DailySeries(
        parts[0].times_s,
        {id_: flow for part in parts for id_, flow in part.flow_lps.items()},
        {id_: head for part in parts for id_, head in part.head_m.items()},
    )
