"""An invented town as a CAD drawing and a surveyor's point list.

`python -m examples.cad` writes the example again. Tests build theirs from here.
"""

from pathlib import Path

import ezdxf
import numpy as np
import shapely

from examples import towns

CORNER = np.array([towns.EAST_M, towns.NORTH_M])


def samples(streets, step_m):
    width_m, height_m = np.vstack([xy for _, xy in streets]).max(axis=0)
    margin_m = towns.MARGIN_M
    return np.meshgrid(*(np.arange(-margin_m, size_m + margin_m + 1, step_m) for size_m in (width_m, height_m)))


def contours(streets, ground, interval_m):
    """(level, points) of each contour: where the level cuts the triangles of a fine grid."""
    x, y = samples(streets, 5.0)
    grid = np.dstack([x, y, ground(x, y) + 1e-6])
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    start = np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])
    end = np.roll(start, 1, axis=1)
    for level_m in np.arange(np.ceil(grid[..., 2].min() / interval_m) * interval_m, grid[..., 2].max(), interval_m):
        cut = (start[..., 2] < level_m) != (end[..., 2] < level_m)
        p, q = start[cut], end[cut]
        xy = (p + (q - p) * ((level_m - p[:, 2]) / (q[:, 2] - p[:, 2]))[:, None])[:, :2].round(2)
        lines = shapely.line_merge(shapely.multilinestrings(xy.reshape(-1, 2, 2)))
        for line in shapely.get_parts(lines.simplify(0.1)):
            yield float(level_m), shapely.get_coordinates(line)


def write_drawing(path, streets, parcels, ground, interval_m=0.5):
    """Drawn in metres on a template that says millimetres, with labels among the shapes."""
    drawing = ezdxf.new("R2000", units=4)
    space = drawing.modelspace()
    for name, colour in (("EJES", 1), ("LOTES", 7), ("CURVAS", 32)):
        drawing.layers.add(name, color=colour)
    for number, (_, xy) in enumerate(streets, 1):
        space.add_lwpolyline((CORNER + xy).tolist(), dxfattribs={"layer": "EJES"})
        space.add_text(f"Calle {number}", dxfattribs={"layer": "EJES", "insert": CORNER + np.mean(xy, axis=0)})
    for _, (ring,) in parcels:
        space.add_lwpolyline((CORNER + ring[:-1]).round(2).tolist(), close=True, dxfattribs={"layer": "LOTES"})
    for level_m, xy in contours(streets, ground, interval_m):
        space.add_lwpolyline((CORNER + xy).tolist(), dxfattribs={"layer": "CURVAS", "elevation": level_m})
    drawing.saveas(path)


def write_survey(path, streets, ground, step_m=20):
    """As Excel saves it in Spanish: Windows-1252, semicolons and decimal commas."""
    x, y = (values.ravel() for values in samples(streets, step_m))
    points = enumerate(zip(y + towns.NORTH_M, x + towns.EAST_M, ground(x, y), strict=True), 1)
    rows = [
        f"{number};{north:.2f};{east:.2f};{level:.2f};TN".replace(".", ",") for number, (north, east, level) in points
    ]
    path.write_text("\n".join(["N°;Norte;Este;Elevación;Descripción", *rows, ""]), encoding="cp1252")


if __name__ == "__main__":
    folder = Path(__file__).parent / "plano-cad"
    folder.mkdir(exist_ok=True)
    streets, parcels = towns.grid(3, 3)
    write_drawing(folder / "plano.dxf", streets, parcels, towns.san_mateo)
    write_survey(folder / "puntos.csv", streets, towns.san_mateo)
