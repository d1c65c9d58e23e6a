"""Times Loftsman and OpenCASCADE from a CAD file to a mesh, in turns: cad.py LOFTSMAN TABLE FOLDER.

TABLE is tab-separated, with the columns `file` and `tolerance_mm`. Each time is the least of the rounds.
Loftsman runs in a new process each time, and OpenCASCADE in this one, on all cores where it can.
"""

import csv
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader

ROUNDS = 3
ANGLE = 0.5


def theirs(model: Path, tolerance: float) -> float:
    started = time.perf_counter()
    reader = IGESControl_Reader() if model.suffix.lower() in (".igs", ".iges") else STEPControl_Reader()
    reader.ReadFile(str(model))
    reader.TransferRoots()
    BRepMesh_IncrementalMesh(reader.OneShape(), tolerance, False, ANGLE, True)
    return time.perf_counter() - started


def ours(model: Path, tolerance: float) -> float:
    run = subprocess.run([loftsman, "mesh", model, "--tolerance", str(tolerance), "--json"], capture_output=True, check=True)
    seconds = json.loads(run.stdout)["seconds"]
    return seconds["read"] + seconds["mesh"]


Message.DefaultMessenger_s().ChangePrinters().Clear()
loftsman, table, folder = sys.argv[1:]
ratios = []
for row in csv.DictReader(open(table), delimiter="\t"):
    job = Path(folder) / row["file"], float(row["tolerance_mm"])
    own, other = map(min, zip(*((ours(*job), theirs(*job)) for _ in range(ROUNDS))))
    ratios.append(other / own)
    print(f"{row['file']:29} {1e3 * own:7.1f} ms {1e3 * other:7.1f} ms {other / own:5.1f} ×", flush=True)
print(f"geometric mean {statistics.geometric_mean(ratios):.1f} ×, least {min(ratios):.1f} ×, most {max(ratios):.1f} ×")
