import json
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import loftsman
import pytest

from cases import PATIENCE, PINS, run

COMMAND = Path(sysconfig.get_path("scripts"), "loftsman")


def test_the_command_and_the_package_write_the_same_file(tmp_path):
    done = run(COMMAND, "mesh", PINS, "--tolerance", "0.1", "-o", "ours.glb", "--json", folder=tmp_path)
    mesh = loftsman.read(PINS).tessellate(0.1, format="glb")
    assert (done.returncode, json.loads(done.stdout)["triangles"]) == (0, mesh.triangle_count)
    mesh.write(tmp_path / "theirs.glb")
    assert (tmp_path / "ours.glb").read_bytes() == (tmp_path / "theirs.glb").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("--version", 0, f"loftsman {loftsman.__version__}"),
        ("mesh none.step", 1, "none.step"),
        ("mesh --wrong", 2, "Usage: loftsman mesh"),
        ("mesh teapot --tolerance 0", 2, "greater than 0"),
        ("mesh patch --segments 1 --tolerance 0.001", 3, "not met"),
        ("render patch --size 16x16 -o patch.png", 0, "patch.png"),
    ],
)
def test_the_exit_status_tells_how_it_went(arguments, status, said, tmp_path):
    for command in [COMMAND], [sys.executable, "-m", "loftsman"]:
        done = run(*command, *arguments.split(), folder=tmp_path)
        assert done.returncode == status and said in done.stdout + done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_viewer_is_there(monkeypatch):
    for name in "DISPLAY", "WAYLAND_DISPLAY":
        monkeypatch.delenv(name, raising=False)
    assert "there is no display" in run(COMMAND, "view", "patch").stderr


def test_the_command_starts_without_numpy():
    imports = run(COMMAND, "--version", environment={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "loftsman._core" in imports and "numpy" not in imports


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_ctrl_c_ends_the_command(tmp_path):
    # The warning shows that the command itself has started.
    command = [COMMAND, "mesh", "teapot", "--unit", "mm", "--tolerance", "2e-6", "-o", tmp_path / "teapot.stl"]
    # A shell starts a job in the background with the signal ignored, and children inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGINT, before)
        assert "no unit" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(PATIENCE), process.stderr.read()) == (-signal.SIGINT, "")
    assert list(tmp_path.iterdir()) == []
