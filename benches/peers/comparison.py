"""What the comparisons on CAD files share: the table of files, the limits, and the summary.

`benches/corpus table` writes the table. It is tab-separated, with `file`, `tolerance_mm` and `angle_radians`.

The angle is the most that the normal may turn between two corners of a triangle, which is Loftsman's `--max-angle`.
OpenCASCADE has two settings, and keeps to them as follows (`angles.py` measures this):

    along edges, and so across cylinders    half of `Angle`
    inside spline faces                     `AngleInterior`, by default twice `Angle`
    inside cones, spheres and tori          0.7 to 1.4 times `Angle`, whatever `AngleInterior` is

So the equal limit is an `Angle` of twice the angle, and an `AngleInterior` of the angle itself. cascadio and
occt-import-js take only `Angle`, which leaves them four times the angle inside spline faces. Where the limits
cannot be made equal, the peer has the looser one.
"""

import csv
import json
import math
import statistics
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Job(NamedTuple):
    model: Path
    tolerance: float
    angle: float

    @property
    def degrees(self) -> float:
        return math.degrees(self.angle)

    @property
    def angular_deflection(self) -> float:
        """OpenCASCADE's `Angle`."""
        return 2 * self.angle

    @property
    def is_step(self) -> bool:
        return self.model.suffix.lower() in (".stp", ".step")

    @property
    def flags(self) -> list[str]:
        """For `loftsman mesh`. OpenCASCADE meshes hidden parts too."""
        return ["--tolerance", str(self.tolerance), "--max-angle", str(self.degrees), "--show-hidden"]


class Result(NamedTuple):
    seconds: float
    # With every instance counted.
    triangles: int


def jobs(table: str, folder: str) -> list[Job]:
    rows = csv.DictReader(Path(table).read_text(encoding="utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [Job(Path(folder, row["file"]), float(row["tolerance_mm"]), float(row["angle_radians"])) for row in rows]


def triangles_in_glb(path: Path) -> int:
    """With every instance counted."""
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    gltf = json.loads(data[20 : 20 + length])
    meshes = (gltf["meshes"][node["mesh"]] for node in gltf["nodes"] if "mesh" in node)
    primitives = (primitive for mesh in meshes for primitive in mesh["primitives"] if primitive.get("mode", 4) == 4)
    return sum(int(gltf["accessors"][primitive["indices"]]["count"]) // 3 for primitive in primitives)


def print_row(job: Job, *results: Result) -> None:
    cells = (f"{1e3 * result.seconds:8.1f} ms {result.triangles:7} triangles" for result in results)
    print(*cells, job.model.name, sep="  ", flush=True)


def spread(ratios: Sequence[float]) -> str:
    mean = statistics.geometric_mean(ratios)
    return f"{mean:.2f} in the geometric mean of {len(ratios)}, from {min(ratios):.2f} to {max(ratios):.2f}"


def print_summary(peer: str, pairs: Sequence[tuple[Result, Result]]) -> None:
    """Each pair has Loftsman's result first."""
    own, other = (1e3 * statistics.geometric_mean(pair[side].seconds for pair in pairs) for side in (0, 1))
    print(f"beside {peer}: {own:.1f} ms and {other:.1f} ms in the geometric mean")
    print(f"  times as fast: {spread([theirs.seconds / ours.seconds for ours, theirs in pairs])}")
    print(f"  fraction of its triangles: {spread([ours.triangles / theirs.triangles for ours, theirs in pairs])}")
