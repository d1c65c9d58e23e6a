"""Meshes each file at each tolerance. A file gets the worst of its verdicts.

What Loftsman reports can count against it, but never widens an allowance.
"""

import json
import subprocess
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import ply
from exporter import format_of
from faults import faults
from reference import Reference, load
from repositories import names_in

# From best to worst. An unverified file shows no fault, but its reference lacks a trusted area or volume.
KINDS = "no surfaces", "whole", "unverified", "flagged", "silently wrong"
NO_SURFACES, WHOLE, UNVERIFIED, FLAGGED, SILENT = KINDS


class Verdict(NamedTuple):
    kind: str
    tolerance: str
    reason: str = ""
    warning: str = ""
    # Loftsman's own account. With exit status 0 it is false where the file's gaps are wider than the tolerance.
    limits_met: bool = True


def distance(tolerance: str, reference: Reference) -> float:
    """In millimetres. A percentage is of the diagonal that OpenCASCADE measures."""
    return float(tolerance[:-1]) / 100 * reference.diagonal if tolerance.endswith("%") else float(tolerance)


def verdict_on(loftsman: str, path: Path, reference: Reference, tolerance: str, timeout: float) -> Verdict:
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "x.ply"
        command = [loftsman, "mesh", str(path), "--tolerance", tolerance, "--show-hidden", "--json", "-o", str(output)]
        try:
            run = subprocess.run(command, capture_output=True, errors="replace", timeout=timeout, check=False)
        except subprocess.TimeoutExpired:
            return Verdict(FLAGGED, tolerance, f"no result in {timeout:g} s")
        warnings = [line.replace(f"{path}: ", "") for line in run.stderr.splitlines() if line]
        first = warnings[0] if warnings else ""
        report = json.loads(run.stdout) if run.returncode in (0, 3) else {}
        if reference.faces == 0 and run.returncode in (0, 1) and not report.get("triangles"):
            return Verdict(NO_SURFACES, tolerance)
        if run.returncode or report["skipped_faces"]:
            reason = f"exit {run.returncode}" + (f", {report['skipped_faces']} faces skipped" if report else "")
            return Verdict(FLAGGED if run.returncode or warnings else SILENT, tolerance, reason, first)
        try:
            mesh = ply.measure(output)
        except (OSError, ValueError) as error:
            return Verdict(SILENT, tolerance, f"bad PLY: {error}", first)
    found = faults(mesh, reference, distance(tolerance, reference))
    if not found:
        return Verdict(WHOLE if reference.is_complete else UNVERIFIED, tolerance, limits_met=report["limits_met"])
    kind = FLAGGED if all(fault.is_admitted(warnings) for fault in found) else SILENT
    return Verdict(kind, tolerance, ", ".join(fault.reason for fault in found), first)


def print_rates(judged: list[tuple[Reference, str]]) -> None:
    groups: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for reference, kind in judged:
        form = format_of(reference.name)
        for group in ("all", form, f"{form} {reference.exporter}"):
            groups[group][kind] += 1
    print(f"\n{'':20}{'files':>6}" + "".join(f"{kind:>16}" for kind in KINDS[1:]) + f"{NO_SURFACES:>14}")
    for group, counts in sorted(groups.items()):
        files = counts.total() - counts[NO_SURFACES]
        rates = "".join(f"{counts[kind]:8}{counts[kind] / max(files, 1):8.1%}" for kind in KINDS[1:])
        print(f"{group:20}{files:6}{rates}{counts[NO_SURFACES]:14}")
    whole = [reference for reference, kind in judged if kind == WHOLE]
    closed = sum(reference.closed for reference in whole)
    print(f"whole: {closed} are closed and match in area and volume; {len(whole) - closed} are open and match in area")
    untrusted = sum(kind != NO_SURFACES and not reference.is_complete for reference, kind in judged)
    print(f"{untrusted} files, failed or not, have no trusted area, or are closed and have no trusted volume")


def judge(
    loftsman: str, folder: Path, wanted: str, only: Path | None, tolerances: list[str], jobs: int, timeout: float
) -> None:
    names, references = names_in(folder, wanted), load(folder)
    if only:
        chosen = set(only.read_text(encoding="utf-8").splitlines()) - {""}
        names = [name for name in names if name in chosen]
        if len(names) < len(chosen):
            print(f"{len(chosen) - len(names)} names in {only} are not in the {wanted} set")
    ready = [references[name] for name in names if name in references]

    def worst(reference: Reference) -> Verdict:
        verdicts = [verdict_on(loftsman, folder / reference.name, reference, each, timeout) for each in tolerances]
        return max(verdicts, key=lambda verdict: (KINDS.index(verdict.kind), not verdict.limits_met))

    judged, failed, inexact = [], [], 0
    with ThreadPoolExecutor(jobs) as pool:
        for reference, verdict in zip(ready, pool.map(worst, ready), strict=True):
            judged.append((reference, verdict.kind))
            inexact += verdict.kind == WHOLE and not verdict.limits_met
            if verdict.kind in (FLAGGED, SILENT):
                failed.append(reference.name)
                reason = f"at {verdict.tolerance}: {verdict.reason}"
                print(verdict.kind, reference.name, reason, verdict.warning, sep="\t", flush=True)
    (folder / "failed.txt").write_text("".join(f"{name}\n" for name in failed), encoding="utf-8")
    print_rates(judged)
    print(f"{inexact} whole files miss a tolerance by Loftsman's own report, with exit status 0")
    if len(ready) < len(names):
        print(f"{len(names) - len(ready)} files were not judged: run `reference` first")
