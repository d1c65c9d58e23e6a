"""Converts a folder of CAD files to glTF on a Dask cluster, and goes on where an earlier run stopped.

    python convert_on_dask.py MODELS MESHES [--tolerance T] [--scheduler ADDRESS | --workers N]

Every worker must see both folders at the same paths. Each mesh gets a report beside it, which is written last and so
marks it as done. A file that fails is named, and is tried again by the next run. The exit status is 1 if any failed, or
else 3 if any fell short of its tolerance.
"""

from __future__ import annotations

import argparse
import json
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import loftsman
from distributed import Client, as_completed

ENDINGS = {".step", ".stp", ".stpz", ".iges", ".igs", ".3dm"}

Report = dict[str, Any]


def stamp(source: Path, tolerance: str) -> list[object]:
    """A mesh is out of date when this changes."""
    status = source.stat()
    return [status.st_size, status.st_mtime_ns, tolerance]


def earlier_report(source: Path, target: Path, tolerance: str) -> Report | None:
    """That of a run which has already made this mesh."""
    try:
        report: Report = json.loads(target.with_suffix(".json").read_text())
        return report if report["stamp"] == stamp(source, tolerance) and target.exists() else None
    except (OSError, ValueError, KeyError):
        return None


def convert(source: Path, target: Path, tolerance: str) -> Report:
    """Runs on a worker. Only the report travels back."""
    made_from = stamp(source, tolerance)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.with_suffix(".json").unlink(missing_ok=True)
    warnings.simplefilter("ignore", loftsman.DiagnosticWarning)
    model = loftsman.read(source)
    mesh = model.tessellate(tolerance, format="glb")
    written = mesh.write(target)
    said = [*model.diagnostics, *mesh.diagnostics, *written.diagnostics]
    report = {
        "stamp": made_from,
        "triangles": mesh.triangle_count,
        "error_bound": written.error_bound,
        "limits_met": mesh.limits_met and all(each.code != "rounding" for each in said),
        "diagnostics": [{"code": each.code, "message": each.message} for each in said],
    }
    target.with_suffix(".json").write_text(json.dumps(report))
    return report


def convert_folder(client: Client, models: Path, meshes: Path, tolerance: str) -> Counter[str]:
    """Counts the files that were `written`, `kept` or `failed`, and those that are `short` of their limits."""
    counts: Counter[str] = Counter()
    sources = {}
    for source in sorted(path for path in models.rglob("*") if path.suffix.lower() in ENDINGS and not path.is_dir()):
        # The old ending stays, so that part.step and part.igs do not meet.
        target = meshes / f"{source.relative_to(models)}.glb"
        if report := earlier_report(source, target, tolerance):
            counts.update(kept=1, short=int(not report["limits_met"]))
        else:
            sources[client.submit(convert, source, target, tolerance, pure=False)] = source
    for future in as_completed(sources):
        # This also holds the error of a file whose worker died, as for lack of memory.
        if error := future.exception():
            print(f"failed: {sources[future].relative_to(models)}: {error}", file=sys.stderr)
            counts.update(failed=1)
        else:
            counts.update(written=1, short=int(not future.result()["limits_met"]))
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", type=Path, help="the folder to read, with all below it")
    parser.add_argument("meshes", type=Path, help="the folder to write")
    parser.add_argument("--tolerance", default="0.02%", help="in mm, or as in 0.1%% of each model's size")
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", help="the address of a running cluster")
    cluster.add_argument("--workers", type=int, default=2, help="the processes of a local one")
    arguments = parser.parse_args()
    if not arguments.models.is_dir():
        parser.error(f"{arguments.models} is no folder")
    local = {"n_workers": arguments.workers, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with Client(arguments.scheduler) if arguments.scheduler else Client(**local) as client:
        counts = convert_folder(client, arguments.models.resolve(), arguments.meshes.resolve(), arguments.tolerance)
    print(", ".join(f"{counts[outcome]} {outcome}" for outcome in ("written", "kept", "failed", "short")))
    return 1 if counts["failed"] else 3 if counts["short"] else 0


if __name__ == "__main__":
    sys.exit(main())
