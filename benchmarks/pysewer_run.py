"""Run by pysewer's own interpreter: `pysewer_run.py FOLDER X Y`. Writes FOLDER/peer.json."""

import json
import sys
from pathlib import Path

import pysewer

folder, sink = Path(sys.argv[1]), (float(sys.argv[2]), float(sys.argv[3]))
# The limits of the conagua standard: 4 per mille, 5 m deep, and 0.9 m over a 200 mm pipe.
limits = {"min_slope": -0.004, "tmax": 5.0, "tmin": 1.1, "inflow_trench_depth": 1.1, "min_trench_depth": 1.1}
pysewer.set_custom_config(custom_settings_dict={"optimization": limits})
domain = pysewer.ModelDomain(*(str(folder / name) for name in ("dem.tif", "roads.gpkg", "buildings.gpkg")))
domain.add_sink(sink)
layout = pysewer.rsph_tree_fast(domain.generate_connection_graph(), [sink])
sewer = pysewer.calculate_hydraulic_parameters(pysewer.estimate_peakflow(layout), sinks=[sink])
# House connections are left out, as they are in modelgen's figures.
nodes = {id_: node for id_, node in sewer.nodes(data=True) if node.get("node_type") != "building"}
pipes = [pipe for start, _, pipe in sewer.edges(data=True) if start in nodes]
depths_m = [
    ground[1] - trench[1]
    for pipe in pipes
    for ground, trench in zip(pipe["profile"], pipe.get("trench_depth_profile", ()), strict=False)
]
figures = {
    "pipe_length_m": float(sum(pipe["geometry"].length for pipe in pipes)),
    "max_depth_m": float(max(depths_m, default=0)),
    "lift_stations": sum(bool(node.get("pumping_station") or node.get("lifting_station")) for node in nodes.values()),
}
(folder / "peer.json").write_text(json.dumps(figures), encoding="utf-8")
