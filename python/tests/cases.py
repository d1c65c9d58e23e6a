"""Models whose measures are known, and a way to run a script in a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import loftsman
import numpy as np

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/cases"
RIG = CASES / "cad/assemblies/rig.step"

# In inches, each of the two is a cylinder of radius 1 and height 2, with a red hemisphere and a cone of height 1.
PINS = CASES / "cad/pins.step"
PIN_VOLUME = 3 * np.pi
PIN_AREA = (6 + np.sqrt(2)) * np.pi

# No test is near this; it only keeps a hang from stopping the rest.
PATIENCE = 300

NO_ADAPTER = {"WGPU_BACKEND": "noop"}

CIRCLE = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)], float)
CIRCLE_WEIGHTS = np.array([1, 0.5**0.5] * 4 + [1])
CIRCLE_KNOTS = np.array([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]) / 4


def circle(radius=1.0, centre=(0, 0)):
    return loftsman.Curve(radius * CIRCLE + centre, knots=CIRCLE_KNOTS, weights=CIRCLE_WEIGHTS)


def revolved(profile, weights, knots, centre=(0, 0, 0)):
    """About z, from points (radius, height)."""
    net = np.array([[(x * r, y * r, z) for r, z in profile] for x, y in CIRCLE]) + centre
    return loftsman.Surface(net, knots=(CIRCLE_KNOTS, knots), weights=np.outer(CIRCLE_WEIGHTS, weights))


def sphere(radius=1.0, centre=(0, 0, 0)):
    profile = radius * np.array([(0, -1), (1, -1), (1, 0), (1, 1), (0, 1)])
    return revolved(profile, CIRCLE_WEIGHTS[:5], [0, 0, 0, 0.5, 0.5, 1, 1, 1], centre)


def torus(major, minor):
    return revolved(minor * CIRCLE + (major, 0), CIRCLE_WEIGHTS, CIRCLE_KNOTS)


def square():
    return loftsman.Surface([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])


def volume(vertices, triangles):
    return np.linalg.det(vertices[triangles]).sum() / 6


def run(*command, folder=None, environment=None, **keywords):
    environment = os.environ | (environment or {})
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False, **keywords
    )


def script(source, **keywords):
    """What it prints. It must succeed."""
    done = run(sys.executable, "-c", textwrap.dedent(source), **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
