"""Chooses the files that benches/peers and web/benches time. Loftsman has no part in the choice."""

import hashlib
from collections import Counter
from pathlib import Path

from reference import load
from repositories import UNSEEN, names_in


def print_table(folder: Path, files: int, percent: float, angle: float) -> None:
    """Repositories take turns to give a file that OpenCASCADE finds valid, in the order of the hashes of the names."""
    references = load(folder)
    given: Counter[str] = Counter()
    turns = {}
    for name in sorted(names_in(folder, UNSEEN), key=lambda name: hashlib.sha256(name.encode()).digest()):
        if name not in references:
            raise SystemExit(f"{name} has no reference: run `reference` first")
        if references[name].valid:
            repository = name.partition("/")[0]
            turns[name] = given[repository]
            given[repository] += 1
    print("file", "tolerance_mm", "angle_radians", sep="\t")
    for name in sorted(sorted(turns, key=turns.__getitem__)[:files]):
        print(name, f"{percent / 100 * references[name].diagonal:.3g}", angle, sep="\t")
