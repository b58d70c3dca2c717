"""Child process: step an EPANET model through wntr's toolkit, event by event.

Hourly reports miss nearly every run of a house pump, so every hydraulic step is read. Results are
in the model's units.
"""

import logging
from collections.abc import Callable

import numpy as np
from wntr.epanet.exceptions import EpanetException
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

from modelgen.engines.child import MODEL, OUTPUT, REPORT, SERIES, Job
from modelgen.engines.epanet.evidence import Evidence
from modelgen.engines.epanet.sampling import Sampler
from modelgen.engines.epanet.toolkit import Toolkit, describe
from modelgen.engines.epanet.units import RUNNING_LPS

_UNBALANCED = 1


class _Tally:
    """Extremes, volumes and starts over a run."""

    def __init__(self, toolkit: Toolkit, job: Job) -> None:
        self.node_ids, self.link_ids = toolkit.ids("node"), toolkit.ids("link")
        numbers = range(1, len(self.link_ids) + 1)
        self.ends = np.array([toolkit.integers("EN_getlinknodes", 2, link) for link in numbers]).T - 1
        self.switched = np.array([toolkit.engine.ENgetlinktype(link) > EN.PIPE for link in numbers])
        self.threshold = RUNNING_LPS / toolkit.to_lps
        nodes, links = len(self.node_ids), len(self.link_ids)
        self.max_head, self.min_head = np.full(nodes, -np.inf), np.full(nodes, np.inf)
        self.max_gain, self.min_gain = np.full(links, -np.inf), np.full(links, np.inf)
        self.max_flow, self.run_s = np.zeros(links), np.zeros(links)
        self.hourly: dict[int, np.ndarray] = {}
        self.running = np.zeros(links, dtype=bool)
        self.starts: dict[int, list[int]] = {}
        self.first_head = self.head = self.flow = np.zeros(0)
        self.traced_nodes = [self.node_ids.index(id_) for id_ in job.get("nodes", ()) if id_ in self.node_ids]
        self.traced_links = [self.link_ids.index(id_) for id_ in job.get("links", ()) if id_ in self.link_ids]
        self.trace: list[list[float]] = []

    def add(self, time_s: int, step_s: int, head: np.ndarray, flow: np.ndarray) -> None:
        self.first_head = self.first_head if len(self.first_head) else head
        self.head, self.flow = head, flow
        np.maximum(self.max_head, head, out=self.max_head)
        np.minimum(self.min_head, head, out=self.min_head)
        np.maximum(self.max_flow, np.abs(flow), out=self.max_flow)
        self.hourly[time_s // 3600] = self.hourly.get(time_s // 3600, 0) + flow * step_s
        running = self.switched & (flow > self.threshold)
        on = np.flatnonzero(running)
        gain = head[self.ends[1, on]] - head[self.ends[0, on]]
        self.max_gain[on], self.min_gain[on] = np.maximum(self.max_gain[on], gain), np.minimum(self.min_gain[on], gain)
        self.run_s[on] += step_s
        for link in on[~self.running[on]].tolist():
            self.starts.setdefault(link, []).append(time_s)
        self.running = running
        self.trace.append([time_s, *head[self.traced_nodes].tolist(), *flow[self.traced_links].tolist()])

    def result(self) -> Job:
        links: dict[str, Job] = {}
        hourly = np.array(list(self.hourly.values()))
        volume, busiest = hourly.sum(axis=0), hourly.max(axis=0) / 3600
        for index, id_ in enumerate(self.link_ids):
            links[id_] = {
                "flow": self.flow[index],
                "max_flow": self.max_flow[index],
                "volume": volume[index],
                "busiest": busiest[index],
            }
            links[id_]["ends"] = [self.node_ids[node] for node in self.ends[:, index]]
            if index in self.starts:
                links[id_] |= {"starts": self.starts[index], "run_s": self.run_s[index]}
                links[id_] |= {"max_gain": self.max_gain[index], "min_gain": self.min_gain[index]}
        heads = np.column_stack([self.head, self.max_head, self.min_head, self.first_head])
        finite = bool(np.isfinite(heads).all() and np.isfinite(self.max_flow).all())
        return {
            "links": links,
            "nodes": dict(zip(self.node_ids, heads.tolist(), strict=True)),
            "trace": self.trace,
            "finite": finite,
        }


def _simulate(toolkit: Toolkit, job: Job, progress: Callable[[float], None]) -> Job:
    engine, tally = toolkit.engine, _Tally(toolkit, job)
    evidence = Evidence(toolkit, tally.ends) if job.get("describe") else None
    sampler = Sampler(toolkit) if job.get("series") else None
    whole_s = engine.ENgettimeparam(EN.DURATION)
    duration_s = min(whole_s, round(3600 * job.get("hours", whole_s)))
    engine.ENsettimeparam(EN.DURATION, duration_s)
    engine.ENinitH(0)
    unbalanced, step_s, time_s = [], 1, 0
    while step_s:
        time_s = engine.ENrunH()
        if engine.errcode == _UNBALANCED:
            unbalanced.append(time_s)
        head, flow = toolkit.values("node", EN.HEAD), toolkit.values("link", EN.FLOW)
        if evidence:
            evidence.look(time_s, head, flow, warned=bool(engine.errcode))
        if sampler:
            sampler.add(time_s, head, flow)
        step_s = engine.ENnextH()
        tally.add(time_s, step_s, head, flow)
        if evidence:
            evidence.add(time_s, step_s, head, flow, tally.running)
        progress(time_s / max(duration_s, 1))
    if sampler:
        sampler.save(SERIES)
    return tally.result() | {
        "version": toolkit.version(),
        "hours": time_s / 3600,
        "whole_hours": whole_s / 3600,
        "unbalanced": unbalanced,
        "cut_short": time_s < duration_s,
        "evidence": evidence.result(time_s) if evidence else None,
    }


def work(job: Job, progress: Callable[[float], None]) -> Job:
    """Run the model in the working folder.

    Args:
        job: ``nodes`` and ``links`` are traced at every event, if the model has them. ``hours`` shortens the run,
            ``describe`` asks for the model as the engine read it, and ``series`` for a file of every element's course.
        progress: Called with the fraction done.

    Returns:
        The results; or the ``error``, and whether the model was ``rejected`` before it ran.
    """
    logging.disable()
    engine, accepted = ENepanet(), False
    described: Job = {}
    try:
        engine.ENopen(MODEL, REPORT, OUTPUT)
        engine.ENopenH()
        accepted, toolkit = True, Toolkit(engine)
        described = describe(toolkit) if job.get("describe") else {}
        results = _simulate(toolkit, job, progress)
        engine.ENcloseH()
        return results | described
    except EpanetException as error:
        return {"error": str(error), "rejected": not accepted} | described
    finally:
        engine.ENclose()  # also writes out the report, which has any offending line
