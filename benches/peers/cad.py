"""Times Loftsman and OpenCASCADE from a CAD file to a mesh, in turns: cad.py LOFTSMAN TABLE FOLDER.

comparison.py describes TABLE and the limits. Each time is the least of the rounds. Loftsman runs in a new process
each time, and OpenCASCADE in this one, on all cores where it can. Neither's time includes starting.

The columns are Loftsman, OpenCASCADE with equal limits, and OpenCASCADE with its default angle inside faces.
"""

import json
import subprocess
import sys
import time
from typing import Any

from comparison import Job, Result, jobs, print_row, print_summary
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IGESControl import IGESControl_Reader
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

ROUNDS = 3


def triangles_in(shape: Any) -> int:
    count, faces = 0, TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More():
        if mesh := BRep_Tool.Triangulation_s(TopoDS.Face(faces.Current()), TopLoc_Location()):
            count += mesh.NbTriangles()
        faces.Next()
    return count


def theirs(job: Job, interior_angle: float) -> Result:
    parameters = IMeshTools_Parameters()
    parameters.Deflection, parameters.InParallel = job.tolerance, True
    parameters.Angle, parameters.AngleInterior = job.angular_deflection, interior_angle
    started = time.perf_counter()
    reader = STEPControl_Reader() if job.is_step else IGESControl_Reader()
    reader.ReadFile(str(job.model))
    reader.TransferRoots()
    shape = reader.OneShape()
    BRepMesh_IncrementalMesh(shape, parameters)
    return Result(time.perf_counter() - started, triangles_in(shape))


def ours(loftsman: str, job: Job) -> tuple[Result, bool]:
    """The result, and whether Loftsman says that it met the limits."""
    run = subprocess.run([loftsman, "mesh", str(job.model), *job.flags, "--json"], capture_output=True, check=False)
    # With status 3 a limit was missed, but there is a mesh, and leaving the file out would favour Loftsman.
    if run.returncode != 3:
        run.check_returncode()
    report = json.loads(run.stdout)
    return Result(report["seconds"]["read"] + report["seconds"]["mesh"], report["triangles"]), report["limits_met"]


def main() -> None:
    loftsman, table, folder = sys.argv[1:]
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    with_equal, with_default, missed = [], [], []
    for job in jobs(table, folder):
        rounds = []
        for _ in range(ROUNDS):
            own, limits_met = ours(loftsman, job)
            rounds.append((own, theirs(job, job.angle), theirs(job, 2 * job.angular_deflection)))
        own, equal, default = (min(column) for column in zip(*rounds, strict=True))
        print_row(job, own, equal, default)
        with_equal.append((own, equal))
        with_default.append((own, default))
        if not limits_met:
            missed.append(job.model.name)
    print_summary("OpenCASCADE with equal limits", with_equal)
    print_summary("OpenCASCADE with its default angle inside faces", with_default)
    print(f"Loftsman reports a missed limit on {len(missed)} files", *missed, sep="\n  ")


if __name__ == "__main__":
    main()
