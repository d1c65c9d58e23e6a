import inspect
import json
import re
import shutil
import sys

import loftsman
import pytest
import trimesh

from cases import CASES, PIN_VOLUME, PINS, ROOT, run, script


def test_the_examples_of_the_manual_run(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    shutil.copy(PINS, tmp_path / "part.step")
    printed = script("\n".join(blocks), folder=tmp_path, environment={"PYTHONUTF8": "1"}, encoding="utf-8")
    assert float(printed.splitlines()[0]) / 25.4**3 == pytest.approx(2 * PIN_VOLUME)
    assert {"part.glb", "part.iges", "part-0.stl", "saddle.ply"} < {path.name for path in tmp_path.iterdir()}


def test_everything_public_has_a_docstring():
    for name in loftsman.__all__:
        item = getattr(loftsman, name)
        fields = getattr(item, "__dataclass_fields__", ())
        members = [key for key in vars(item) if key[0] != "_" and key not in fields] if inspect.isclass(item) else []
        assert item.__doc__ and all(getattr(item, key).__doc__ for key in members), name
    assert [name for name in dir(loftsman) if name[0] != "_"] == sorted(loftsman.__all__)


def test_the_dask_example_survives_a_bad_file_and_resumes(tmp_path):
    models, meshes = tmp_path / "models", tmp_path / "meshes"
    (models / "below").mkdir(parents=True)
    shutil.copy(PINS, models / "pins.step")
    shutil.copy(CASES / "cad/can.igs", models / "below/can.IGS")
    (models / "bad.step").write_bytes(PINS.read_bytes()[:1000])

    def convert():
        return run(sys.executable, ROOT / "python/examples/convert_on_dask.py", models, meshes, "--tolerance", "0.1")

    first = convert()
    assert (first.returncode, first.stdout) == (1, "2 written, 0 kept, 1 failed, 0 short\n"), first.stderr
    assert "failed: bad.step" in first.stderr and not (meshes / "bad.step.glb").exists()
    kept = (meshes / "pins.step.glb").stat().st_mtime_ns

    # One file is mended, and one is as a run leaves it that is killed while it writes a report.
    shutil.copy(PINS, models / "bad.step")
    (meshes / "below/can.IGS.json").write_text('{"stamp": [')
    second = convert()
    assert (second.returncode, second.stdout) == (0, "2 written, 1 kept, 0 failed, 0 short\n"), second.stderr
    assert (meshes / "pins.step.glb").stat().st_mtime_ns == kept
    loaded = trimesh.load_mesh(meshes / "bad.step.glb")
    assert loaded.volume / 0.0254**3 == pytest.approx(2 * PIN_VOLUME, 0.01)
    assert json.loads((meshes / "bad.step.json").read_text())["triangles"] == len(loaded.faces)
