"""Copies the corpus out of git. Nothing is checked out, built or run.

Each repository gives its first 60 STEP and IGES files of up to 1.5 MB, or 12 in the unseen set, in the order of
their git hashes. A file that an earlier repository gave is passed over, so sets that are gathered together share none.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from repositories import HELD_OUT, TUNING, UNSEEN, Repository, repositories

MOST_BYTES = 1_500_000
MOST_FILES = {TUNING: 60, HELD_OUT: 60, UNSEEN: 12}
ENDINGS = (".step", ".stp", ".igs", ".iges")
# Git LFS pointers, and other formats with the same endings, lack this.
SIGNATURE = re.compile(rb"ISO-10303-21|[SG][ 0]{6}1")
# The git hashes of files in unseen repositories that are copies or variants of files used in development.
NOT_UNSEEN = {
    "50ecd909abac12dd7bbc6590d2c52b0320952a0c",  # as1-tu-203.stp, from gmsh
    "82533c5f7de347edbc364b878f336a0afff5ab07",  # a USB socket, as in keebio/Keebio-Parts.pretty
    "fd225acc7b70edb4e0c5fae1cbcd8c745aa0e810",  # wigley.iges, as in dealii/dealii
    "20be4965944a2f94c60ac67813de3775283fd3b5",  # this and the next three: variants of its goteborg.iges
    "da235ad167912ffa338bead74063b226b36d00da",
    "df27adddee61690753386b0c8d769cb2f331c34a",
    "fba172b3322022d43763f69d32846da555b8d6f9",
}


def git(directory: Path, *args: str) -> bytes:
    return subprocess.run(["git", f"--git-dir={directory}", *args], check=True, stdout=subprocess.PIPE).stdout


def clone(repository: Repository, directory: Path) -> Path:
    git(directory, "init", "--quiet", "--bare")
    git(directory, "fetch", "--quiet", "--depth=1", f"https://github.com/{repository.name}.git", repository.commit)
    return directory


def existing(root: Path) -> Path:
    for directory in (root / ".git", root, root / "repo" / ".git", root / "repo"):
        if (directory / "HEAD").is_file():
            return directory
    raise FileNotFoundError(f"{root} holds no git directory")


def candidates(directory: Path, commit: str) -> Iterator[tuple[str, str]]:
    """The hash and path of each file of the right name and size."""
    for entry in git(directory, "ls-tree", "-rlz", commit).split(b"\0")[:-1]:
        fields, _, path = os.fsdecode(entry).partition("\t")
        mode, _, blob, size = fields.split()
        is_small_file = mode.startswith("100") and size.isdigit() and int(size) <= MOST_BYTES
        stays_inside = not path.startswith("/") and ".." not in Path(path).parts
        if is_small_file and stays_inside and path.lower().endswith(ENDINGS):
            yield blob, path


def copy(directory: Path, repository: Repository, target: Path, seen: set[str]) -> int:
    count = 0
    for blob, path in sorted(candidates(directory, repository.commit)):
        if count == MOST_FILES[repository.set]:
            break
        if blob in seen or (repository.set == UNSEEN and blob in NOT_UNSEEN):
            continue
        seen.add(blob)
        content = git(directory, "cat-file", "blob", blob)
        if SIGNATURE.search(content[:4096]):
            (target / path).parent.mkdir(parents=True, exist_ok=True)
            (target / path).write_bytes(content)
            count += 1
    return count


def gather(folder: Path, sets: list[str], git_dirs: Path | None) -> None:
    seen: set[str] = set()
    total, missing = 0, []
    for repository in (row for row in repositories() if row.set in sets):
        try:
            with tempfile.TemporaryDirectory() as scratch:
                directory = existing(git_dirs / repository.folder) if git_dirs else clone(repository, Path(scratch))
                count = copy(directory, repository, folder / repository.folder, seen)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"{repository.name}: {error}")
            missing.append(repository.name)
            continue
        print(f"{count:4} {repository.name}")
        total += count
    print(f"{total:4} files")
    if missing:
        raise SystemExit(f"could not read {', '.join(missing)}")
