"""Times the Python package beside cascadio, SciPy, NURBS-Python and the same calls in Rust: python.py TABLE FOLDER.

comparison.py describes TABLE and the limits. All take turns in one run, each already loaded, and each time is the
least of its rounds.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import cascadio
import loftsman
import numpy as np
from comparison import Job, Result, jobs, print_row, print_summary, triangles_in_glb
from geomdl import BSpline, operations
from scipy.interpolate import NdBSpline

PEER_ROUNDS = 3
# The binding's cost is a small difference, which takes more rounds to tell from noise.
ROUNDS_FOR_EACH = 20
SIDE = 1000
# NURBS-Python would take minutes for the whole grid, and its cost is the same for each point.
GEOMDL_STRIDE = 10

NATIVE = ["cargo", "bench", "--quiet", "--locked", "--package", "loftsman-python", "--bench", "native"]

Timer = Callable[[], float]


def timed(work: Callable[..., object], *arguments: object) -> Timer:
    def timer() -> float:
        started = time.perf_counter()
        work(*arguments)
        return time.perf_counter() - started

    return timer


def in_rust(native: "subprocess.Popen[str]", *words: object) -> float:
    assert native.stdin and native.stdout
    print(*words, sep="\t", file=native.stdin, flush=True)
    return float(native.stdout.readline())


def race(ours: Timer, rust: Timer, *peers: Timer) -> tuple[list[float], float]:
    """The least time of each, and the binding's cost in the median of its turns with Rust."""
    times: dict[Timer, list[float]] = {timer: [] for timer in (ours, rust, *peers)}
    for _ in range(PEER_ROUNDS):
        for timer in [*peers, *[ours, rust] * ROUNDS_FOR_EACH]:
            times[timer].append(timer())
    cost = statistics.median(own / other for own, other in zip(times[ours], times[rust], strict=True)) - 1
    return [min(each) for each in times.values()], cost


def with_loftsman(job: Job, output: Path) -> None:
    loftsman.read(job.model, show_hidden=True).tessellate(job.tolerance, max_angle=job.degrees).write(output)


def with_cascadio(job: Job, output: Path) -> None:
    cascadio.step_to_glb(str(job.model), str(output), job.tolerance, job.angular_deflection)


def converted(converter: Callable[[Job, Path], None], job: Job, output: Path) -> Result:
    output.unlink(missing_ok=True)
    return Result(timed(converter, job, output)(), triangles_in_glb(output))


def files(steps: list[Job], output: Path) -> None:
    pairs = []
    for job in steps:
        rounds = [[converted(each, job, output) for each in (with_loftsman, with_cascadio)] for _ in range(PEER_ROUNDS)]
        ours, theirs = (min(column) for column in zip(*rounds, strict=True))
        print_row(job, ours, theirs)
        pairs.append((ours, theirs))
    print_summary("cascadio", pairs)


def as_native(job: Job, output: Path) -> None:
    """The calls that native.rs makes, which set no angle."""
    loftsman.read(job.model).tessellate(job.tolerance).write(output)


def binding(native: "subprocess.Popen[str]", steps: list[Job], output: Path) -> None:
    costs, costs_of_least = [], []
    for job in steps:
        rust_timer = partial(in_rust, native, "convert", job.tolerance, job.model, output)
        (ours, rust), cost = race(timed(as_native, job, output), rust_timer)
        costs.append(cost)
        costs_of_least.append(ours / rust - 1)
    cost, cost_of_least = statistics.median(costs), statistics.median(costs_of_least)
    print(f"the binding costs {cost:+.1%} in the median turn by turn, and {cost_of_least:+.1%} by the least times")


def with_scipy(spline: NdBSpline, uv: Any) -> tuple[Any, Any]:
    cross = np.cross(spline(uv, nu=(1, 0)), spline(uv, nu=(0, 1)))
    return spline(uv), cross / np.linalg.norm(cross, axis=-1, keepdims=True)


def grid(native: "subprocess.Popen[str]", scratch: str) -> None:
    surface, t = loftsman.read("bspline").faces[0].surface, np.linspace(0, 1, SIDE)
    loftsman.Model([surface]).write(f"{scratch}/surface.obj")
    spline = NdBSpline(surface.knots, surface.control_points.copy(), surface.degree)
    pure = BSpline.Surface()
    pure.degree_u, pure.degree_v = surface.degree
    pure.set_ctrlpts(surface.control_points.reshape(-1, 3).tolist(), *surface.control_points.shape[:2])
    pure.knotvector_u, pure.knotvector_v = (knots.tolist() for knots in surface.knots)

    uv = np.stack(np.meshgrid(t, t, indexing="ij"), axis=-1)
    shuffled = np.random.default_rng(0).permutation(uv.reshape(-1, 2))
    some = uv[::GEOMDL_STRIDE, ::GEOMDL_STRIDE].reshape(-1, 2).tolist()
    np.testing.assert_allclose(surface.point_and_normal(t[:, None], t), with_scipy(spline, uv), atol=1e-12)
    np.testing.assert_allclose(np.stack(surface.point_and_normal(some), 1), operations.normal(pure, some), atol=1e-12)

    (ours, rust, scipy, geomdl, ours_shuffled, scipy_shuffled), cost = race(
        timed(surface.point_and_normal, t[:, None], t),
        partial(in_rust, native, "grid", SIDE, f"{scratch}/surface.obj"),
        timed(with_scipy, spline, uv),
        timed(operations.normal, pure, some),
        timed(surface.point_and_normal, shuffled),
        timed(with_scipy, spline, shuffled),
    )
    geomdl *= GEOMDL_STRIDE**2
    print(f"{SIDE**2:,} points with normals: {1e3 * ours:.1f} ms, Rust {1e3 * rust:.1f} ms ({cost:+.1%})")
    print(f"SciPy {1e3 * scipy:.0f} ms, {scipy / ours:.1f} ×; NURBS-Python {geomdl:.0f} s, {geomdl / ours:.0f} ×")
    print(f"in random order: {1e3 * ours_shuffled:.1f} ms, {scipy_shuffled / ours_shuffled:.1f} × SciPy")


def main() -> None:
    table, folder = (os.path.abspath(path) for path in sys.argv[1:])
    warnings.simplefilter("ignore", loftsman.DiagnosticWarning)
    root, pipe = Path(__file__).parents[2], subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(NATIVE, cwd=root, stdin=pipe, stdout=pipe, text=True) as native,
    ):
        # This also waits for it to be built.
        in_rust(native, "grid", 2, root / "assets/teapot.bpt")
        grid(native, scratch)
        # STEP is the one format that cascadio's call takes.
        steps, output = [job for job in jobs(table, folder) if job.is_step], Path(scratch, "out.glb")
        files(steps, output)
        binding(native, steps, output)


if __name__ == "__main__":
    main()
