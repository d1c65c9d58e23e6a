"""The size, time and memory of assemblies as glTF, and as pictures: assemblies.py LOFTSMAN."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = Path(__file__).parents[1] / "tests" / "cases" / "cad" / "assemblies"
INSTANCES = 100_000
ROUNDS = 3


def write_many_instances(path: Path) -> None:
    """An assembly of two pins, with ever more of them on a grid."""
    text = (CASES / "placement_items_swapped.step").read_text().replace("#70,#4", "#4,#70").replace("#74,#4", "#4,#74")
    head, tail = text.rsplit("ENDSEC;", 1)
    firsts = range(1000, 1000 + 7 * (INSTANCES - 2), 7)
    with path.open("w") as out:
        out.write(re.sub(r"\(#70,#74\)", "(#70,#74" + "".join(f",#{first + 1}" for first in firsts) + ")", head))
        for index, n in enumerate(firsts):
            out.write(
                f"#{n}=CARTESIAN_POINT('',({index % 316 * 12}.,{(1 + index // 316) * 12}.,0.));\n"
                f"#{n + 1}=AXIS2_PLACEMENT_3D('',#{n},#2,#3);\n"
                f"#{n + 2}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{index}','pin {index}','',#86,#64,$);\n"
                f"#{n + 3}=ITEM_DEFINED_TRANSFORMATION('','',#4,#{n + 1});\n"
                f"#{n + 4}=(REPRESENTATION_RELATIONSHIP('','',#58,#80)"
                f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{n + 3})SHAPE_REPRESENTATION_RELATIONSHIP());\n"
                f"#{n + 5}=PRODUCT_DEFINITION_SHAPE('','',#{n + 2});\n"
                f"#{n + 6}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{n + 4},#{n + 5});\n"
            )
        out.write("ENDSEC;" + tail)


def run(command: list[str]) -> tuple[float, float]:
    """The seconds, and the peak memory in MiB."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        many, output = Path(scratch) / "many.step", Path(scratch) / "out.glb"
        write_many_instances(many)
        rig = [str(CASES / "rig.step"), "--tolerance", "0.1"]
        rows = {"the rig at 0.1 mm": rig, "the same with `--quantize`": [*rig, "--quantize"]}
        rows[f"{INSTANCES:,} instances of a pin"] = [str(many)]
        print("| model | glTF | time | peak memory |\n| --- | ---: | ---: | ---: |")
        for name, arguments in rows.items():
            seconds, memory = min(run([sys.argv[1], "mesh", *arguments, "-o", str(output)]) for _ in range(ROUNDS))
            print(f"| {name} | {output.stat().st_size / 1000:,.0f} kB | {seconds:.2f} s | {memory:.0f} MiB |")
        print("\n| a picture of those instances | time | peak memory |\n| --- | ---: | ---: |")
        for flags in ["--method adaptive", "--method uniform", "--method gpu", "--section z=1"]:
            seconds, memory = run([sys.argv[1], "render", str(many), *flags.split(), "-o", f"{scratch}/out.png"])
            print(f"| `{flags}` | {seconds:.1f} s | {memory:.0f} MiB |")


if __name__ == "__main__":
    main()
