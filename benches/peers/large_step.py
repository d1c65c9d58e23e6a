"""Times STEP files of growing size: large_step.py LOFTSMAN FILE TOLERANCE.

Each is FILE's entities again and again under new numbers, so that no part is an instance of another.
"""

import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

MEGABYTES = (5, 50)
ROUNDS = 3

loftsman, source, tolerance = sys.argv[1:]
head, data, tail = re.fullmatch(r"(.*?DATA;)(.*)(ENDSEC;.*)", Path(source).read_text(), re.S).groups()
step = max(map(int, re.findall(r"#(\d+)", data)))


def run(model: str) -> tuple[float, int, float]:
    child = subprocess.Popen([loftsman, "mesh", model, "--tolerance", tolerance, "--json"], stdout=subprocess.PIPE)
    report = json.load(child.stdout)
    return report["seconds"]["read"] + report["seconds"]["mesh"], report["triangles"], os.wait4(child.pid, 0)[2].ru_maxrss / 1024


for megabytes in MEGABYTES:
    with tempfile.NamedTemporaryFile("w", suffix=".step") as model:
        model.write(head)
        for copy in itertools.takewhile(lambda _: model.tell() < megabytes * 1e6, itertools.count()):
            model.write(re.sub(r"#(\d+)", lambda number: f"#{int(number[1]) + copy * step}", data))
        model.write(tail)
        model.flush()
        seconds, triangles, memory = min(run(model.name) for _ in range(ROUNDS))
        print(f"{model.tell() / 1e6:.1f} MB: {triangles} triangles, {seconds:.2f} s, {memory:.0f} MiB")
