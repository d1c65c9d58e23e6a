"""Times Loftsman and cascadio as whole commands, from STEP to glTF: commands.py LOFTSMAN TABLE FOLDER.

comparison.py describes TABLE and the limits. Each time is the least of the rounds. cascadio's command is a new Python
that imports it and converts one file.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from comparison import Result, jobs, print_row, print_summary, triangles_in_glb

ROUNDS = 3
CASCADIO = "import cascadio, sys; cascadio.step_to_glb(*sys.argv[1:3], *map(float, sys.argv[3:]))"


def timed(output: Path, *command: object) -> Result:
    output.unlink(missing_ok=True)
    started = time.perf_counter()
    run = subprocess.run([str(word) for word in command], capture_output=True, check=False)
    seconds = time.perf_counter() - started
    # With status 3 Loftsman missed a limit, but there is a mesh.
    if run.returncode != 3:
        run.check_returncode()
    return Result(seconds, triangles_in_glb(output))


def main() -> None:
    loftsman, table, folder = sys.argv[1:]
    pairs = []
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "out.glb")
        for job in (job for job in jobs(table, folder) if job.is_step):
            ours = [loftsman, "mesh", job.model, *job.flags, "-o", output]
            theirs = [sys.executable, "-c", CASCADIO, job.model, output, job.tolerance, job.angular_deflection]
            rounds = [(timed(output, *ours), timed(output, *theirs)) for _ in range(ROUNDS)]
            own, other = (min(column) for column in zip(*rounds, strict=True))
            print_row(job, own, other)
            pairs.append((own, other))
    print_summary("cascadio", pairs)


if __name__ == "__main__":
    main()
