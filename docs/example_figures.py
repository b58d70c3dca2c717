"""Draw the manual's figures of designs, as modelgen draws them: ``python docs/example_figures.py [NAME ...]``.

The comparison is a picture of its report, and needs Chromium.
"""

import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image, ImageChops, ImageOps

import modelgen
from modelgen.report.calculations.station_charts import well_section
from modelgen.report.submission.word.pictures import chart_picture, drawing_style
from modelgen.scratch import scratch_folder

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS.parent / "examples"


def sawtooth() -> bytes:
    design = modelgen.design(EXAMPLES / "la-cienega/project.toml", system="sav", run="none", lang="en")
    return _profile(design, "EV1", 3.4)


def sealed_dip() -> bytes:
    design = modelgen.design(EXAMPLES / "sealed-dip/project.toml", system="rasas", run="peak", lang="en")
    return _profile(design, None, 4.2)


def _profile(design: modelgen.Design, end: str | None, height_in: float) -> bytes:
    figure, png = Figure(figsize=(9, height_in), layout="constrained"), BytesIO()
    design.plot_profile(end=end, ax=figure.subplots())
    figure.legend(loc="outside lower center", ncols=5, fontsize="small", frameon=False)
    figure.axes[0].get_legend().remove()  # its place suits a taller figure
    figure.savefig(png, format="png", dpi=110)
    return png.getvalue()


def wet_well() -> bytes:
    """That of the station file in stations.md, so that the figure and the worked example agree."""
    page = (DOCS / "stations.md").read_text(encoding="utf-8")
    with scratch_folder() as folder:
        path = Path(folder) / "station.toml"
        path.write_text(page.partition("```toml station\n")[2].partition("```")[0], encoding="utf-8")
        outcome = modelgen.station(path, lang="en")._outcome
    with drawing_style():
        return chart_picture(well_section(outcome.station, outcome.standard.station), 125, "en").png


def comparison() -> bytes:
    """The report's table of alternatives and its bars."""
    with scratch_folder() as folder:
        results = modelgen.compare(EXAMPLES / "la-cienega/project.toml", lang="en").write(Path(folder, "r"))
        html = (results / "report.html").read_text(encoding="utf-8")
        style = re.findall(r"<style>.*?</style>", html, re.DOTALL)[0]
        table, bars = re.findall(
            r'id="alternatives".*?(<table>.*?</table>).*?(<h3>.*?<div class="legend">.*?</div>)', html, re.DOTALL
        )[0]
        page, shot = Path(folder, "part.html"), Path(folder, "part.png")
        page.write_text(f'<!doctype html><meta charset="utf-8">{style}<main>{table}{bars}</main>', encoding="utf-8")
        options = ["--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1050,800", f"--screenshot={shot}"]
        subprocess.run(["chromium", *options, page.as_uri()], check=True, capture_output=True)
        return shot.read_bytes()


def save(png: bytes, name: str) -> None:
    """With an even margin and few colours, to keep the file small."""
    image = Image.open(BytesIO(png)).convert("RGB")
    image = ImageOps.expand(image.crop(ImageChops.invert(image).getbbox()), 10, "white")
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(DOCS / "images" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for draw in (sawtooth, sealed_dip, wet_well, comparison):
        if draw.__name__ in sys.argv[1:] or not sys.argv[1:]:
            save(draw(), draw.__name__.replace("_", "-"))
