"""Keeps OpenCASCADE's figures in FOLDER/reference.jsonl, one file to a line."""

import json
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from exporter import exporter
from repositories import SETS, names_in


@dataclass
class Reference:
    """Lengths are in millimetres, and a part counts each time that it is placed."""

    name: str = ""
    exporter: str = ""
    error: str | None = None
    # None if OpenCASCADE crashed or ran out of time.
    faces: int | None = None
    solids: int = 0
    area: float = 0
    # None unless every face is in a solid whose inside is known.
    volume: float | None = None
    diagonal: float = 0
    edge_length: float = 0
    # Every face is in a closed shell.
    closed: bool = False
    free_edges: int = 0
    free_length: float = 0
    # The file's faces were loose, and were sewn to find the shells.
    sewn: bool = False
    # There are several shells, or one that meets itself along an edge.
    may_touch: bool = False
    valid: bool = False
    # BRepCheck finds it valid, and two ways to integrate agree.
    trusted: bool = False

    @property
    def is_complete(self) -> bool:
        """Whether there is a trusted area and, for a closed shape, a trusted volume."""
        return self.trusted and (self.volume is not None or not self.closed)


def load(folder: Path) -> dict[str, Reference]:
    path = folder / "reference.jsonl"
    # A last line without its end is still being written, or was cut short.
    lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
    return {record["name"]: Reference(**record) for record in map(json.loads, lines)}


class Worker:
    """One OpenCASCADE process, started again when a file kills it."""

    def __init__(self, timeout: float, *flags: str) -> None:
        self.command = [sys.executable, str(Path(__file__).with_name("kernel.py")), str(timeout), *flags]
        self.process = self.start()

    def start(self) -> subprocess.Popen[str]:
        process = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        if not (process.stdout and process.stdout.readline()):
            raise SystemExit("OpenCASCADE did not start: install benches/peers/requirements.txt")
        return process

    def measure(self, path: Path) -> Reference:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(str(path)), file=self.process.stdin, flush=True)
        if answer := self.process.stdout.readline():
            return Reference(**json.loads(answer))
        status = self.process.wait()
        self.process = self.start()
        return Reference(error=f"crashed or ran out of time (status {status})")


def measure_all(folder: Path, timeout: float) -> None:
    known = load(folder)
    names = [name for wanted in SETS for name in names_in(folder, wanted) if name not in known]
    worker = Worker(timeout)
    with (folder / "reference.jsonl").open("a+b") as cache:
        cache.seek(0)
        cache.truncate(cache.read().rfind(b"\n") + 1)
        for number, name in enumerate(names, 1):
            reference = worker.measure(folder / name)
            reference.name, reference.exporter = name, exporter(folder / name)
            cache.write(json.dumps(asdict(reference)).encode() + b"\n")
            cache.flush()
            print(f"{number}/{len(names)} {name} {reference.error or ''}", flush=True)
    worker.process.communicate()
