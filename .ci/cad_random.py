"""Has OpenCASCADE make random solids, and holds our meshes of them against its areas and volumes.

cad_random.py LOFTSMAN FOLDER FIRST LAST. Each seed is saved as STEP, as IGES faces and as an IGES solid.
"""

import contextlib
import json
import math
import multiprocessing
import random
import subprocess
import sys
from pathlib import Path

import numpy
import trimesh
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon, BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert, BRepBuilderAPI_Transform,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffsetShape, BRepOffsetAPI_MakePipeShell, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSphere, BRepPrimAPI_MakeTorus,
)
from OCP.collections import Array1_gp_Pnt, HArray1_gp_Pnt
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BezierCurve, Geom_CylindricalSurface, Geom_Ellipse, Geom_Hyperbola, Geom_Parabola
from OCP.Geom2d import Geom2d_Line
from OCP.GeomAPI import GeomAPI_Interpolate
from OCP.gp import gp_Ax1, gp_Ax2, gp_Ax3, gp_Circ, gp_Dir, gp_Dir2d, gp_Elips, gp_Pnt, gp_Pnt2d, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader, IGESControl_Writer
from OCP.Message import Message
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

Message.DefaultMessenger_s().ChangePrinters().Clear()
TOLERANCE = 0.005
Z = gp_Dir(0, 0, 1)
between = random.uniform


def parts(shape, kind):
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def turned(shape, reach):
    """Half the time by right angles and whole steps, which makes seams, poles and edges meet."""
    turn, move = gp_Trsf(), gp_Trsf()
    if random.random() < 0.5:
        axis, angle = random.choice([(1, 0, 0), (0, 1, 0), (0, 0, 1)]), random.randrange(4) * math.pi / 2
        step = [random.choice([0, 0, reach / 2, -reach]) for _ in range(3)]
    else:
        axis, angle, step = [random.gauss(0, 1) for _ in range(3)], between(0, 6), [between(-reach, reach) for _ in range(3)]
    turn.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(*axis)), angle)
    move.SetTranslation(gp_Vec(*step))
    return BRepBuilderAPI_Transform(shape, move * turn, True).Shape()


def wire(*curves):
    return BRepBuilderAPI_MakeWire(*(BRepBuilderAPI_MakeEdge(*curve).Edge() for curve in curves)).Wire()


def profile():
    """A Bézier arch on the z axis."""
    points = Array1_gp_Pnt(1, 5)
    for k in range(5):
        points.SetValue(k + 1, gp_Pnt(between(4, 14) if k % 4 else 0, 0, 5 * k - 10))
    return BRepBuilderAPI_MakeFace(wire([Geom_BezierCurve(points)], [points.Value(5), points.Value(1)])).Face()


def conic_profile():
    """Half an ellipse, or a parabola, a hyperbola or a slanting arc from the z axis with a lid."""
    place, size = gp_Ax2(gp_Pnt(0, 0, -3), gp_Dir(0, 1, 0), Z), between(3, 6)
    curve, first, last = random.choice([
        (Geom_Ellipse(place, 9, size), 0, math.pi),
        (Geom_Ellipse(place.Rotated(place.Axis(), math.pi / 2), 9, size), math.pi / 2, 1.5 * math.pi),
        (Geom_Parabola(place, size / 3), 0, 7),
        (Geom_Hyperbola(place, 2, size / 2), 0, 2),
        (Geom_Ellipse(place.Translated(gp_Vec(-size / 2, 0, 0)), 9, size), math.pi / 6, 2),
    ])
    start, end = curve.Value(first), curve.Value(last)
    corners = [end, gp_Pnt(0, 0, end.Z()), start] if abs(end.X()) > 1e-6 else [end, start]
    return BRepBuilderAPI_MakeFace(wire([curve, first, last], *zip(corners, corners[1:]))).Face()


def blob():
    """A closed spline with no corner, or an ellipse, beside the z axis."""
    points = HArray1_gp_Pnt(1, 5)
    for k in range(5):
        size = between(2.5, 4)
        points.SetValue(k + 1, gp_Pnt(6 + size * math.cos(1.25 * k), 0, size * math.sin(1.25 * k)))
    through = GeomAPI_Interpolate(points, True, 1e-7)
    through.Perform()
    ellipse = gp_Elips(gp_Ax2(gp_Pnt(6, 0, 0), gp_Dir(0, 1, 0), gp_Dir(between(-1, 1), 0, 1)), 4, 2)
    return BRepBuilderAPI_MakeFace(wire([random.choice([through.Curve(), ellipse])])).Face()


def bulge():
    """An arc with both ends on the z axis, which sweeps an apple or a lemon; or a triangle out of the axis's plane."""
    ends = gp_Pnt(0, 0, -5), gp_Pnt(0, 0, 5)
    arc = GC_MakeArcOfCircle(ends[0], gp_Pnt(random.choice([3, 5, 9]), 0, 0), ends[1]).Value()
    skew = BRepBuilderAPI_MakePolygon(gp_Pnt(4, -3, -5), gp_Pnt(9, 0, 0), gp_Pnt(4, 3, 5), True).Wire()
    return BRepBuilderAPI_MakeFace(random.choice([wire([arc], ends)] * 3 + [skew])).Face()


def outline():
    return random.choice([profile, conic_profile, blob, bulge])()


def loft():
    maker = BRepOffsetAPI_ThruSections(True, random.random() < 0.3)
    for k in range(3):
        place = gp_Ax2(gp_Pnt(between(-2, 2), between(-2, 2), 8 * k - 8), Z)
        maker.AddWire(wire([gp_Elips(place, between(6, 9), between(3, 6))]))
    return maker.Shape()


def thread():
    path = Geom2d_Line(gp_Pnt2d(0, 0), gp_Dir2d(1, between(0.7, 1)))
    helix = wire([path, Geom_CylindricalSurface(gp_Ax3(), 6), 0, between(8, 20)])
    BRepLib.BuildCurves3d_s(helix)
    maker = BRepOffsetAPI_MakePipeShell(helix)
    maker.SetMode(True)
    corners = gp_Pnt(5, 0, -1.2), gp_Pnt(7.5, 0, 0), gp_Pnt(5, 0, 1.2)
    round_wire = wire([gp_Circ(gp_Ax2(gp_Pnt(6, 0, 0), gp_Dir(0, 1, 0)), 1.2)])
    maker.Add(random.choice([BRepBuilderAPI_MakePolygon(*corners, True).Wire(), round_wire]))
    maker.Build()
    maker.MakeSolid()
    core = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(0, 0, -3), Z), 6.1, 20).Shape()
    return random.choice([BRepAlgoAPI_Fuse, BRepAlgoAPI_Cut])(core, maker.Shape()).Shape()


def primitive():
    size, low = random.choice([5, 8, between(4, 9)]), gp_Ax2(gp_Pnt(0, 0, -8), Z)
    sweep = random.choice([2 * math.pi, between(1, 6)])
    return random.choice([
        lambda: BRepPrimAPI_MakeBox(gp_Pnt(-size, -6, -5), gp_Pnt(size, 6, 5)).Shape(),
        lambda: BRepPrimAPI_MakeCylinder(low, size, 16).Shape(),
        lambda: BRepPrimAPI_MakeCone(low, size, random.choice([0, 2]), 16).Shape(),
        lambda: BRepPrimAPI_MakeSphere(size).Shape(),
        lambda: BRepPrimAPI_MakeSphere(size, between(1, 6)).Shape(),
        lambda: BRepPrimAPI_MakeTorus(size, between(1, 3.5)).Shape(),
        lambda: BRepPrimAPI_MakeSphere(size, between(-1.4, 0), random.choice([0.6, math.pi / 2]), sweep).Shape(),
        lambda: BRepPrimAPI_MakeCone(low, size, 0, 16, sweep).Shape(),
        *[lambda: BRepPrimAPI_MakeRevol(outline(), gp_Ax1(gp_Pnt(), Z), sweep).Shape()] * 3,
        *[lambda: BRepPrimAPI_MakePrism(outline(), gp_Vec(between(-2, 2), 9, 0)).Shape()] * 2,
        loft,
    ])()


def blended(shape):
    maker, size = random.choice([BRepFilletAPI_MakeFillet] * 3 + [BRepFilletAPI_MakeChamfer])(shape), between(0.2, 1)
    share = random.choice([0.3, 1])
    for edge in parts(shape, TopAbs_EDGE):
        if random.random() < share:
            maker.Add(size, TopoDS.Edge(edge))
    return maker.Shape()


def solid():
    kind = random.random()
    shape = thread() if kind < 0.08 else primitive()
    if kind > 0.95:
        maker = BRepOffsetAPI_MakeOffsetShape()
        maker.PerformByJoin(shape, 0.7, 1e-6)
        shape = maker.Shape()
    for _ in range(random.randrange(4) if kind >= 0.08 else 0):
        operation = random.choice([BRepAlgoAPI_Cut, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Common])
        shape = operation(shape, turned(primitive(), 5)).Shape()
    if 0.08 < kind < 0.35:
        shape = blended(shape)
    if random.random() < 0.2:
        shape = BRepBuilderAPI_NurbsConvert(shape, True).Shape()
    return turned(shape, 100)


def make(seed: int, folder: Path):
    """Saves the files and what OpenCASCADE knows of them, unless it fails to make one valid solid."""
    random.seed(seed)
    shape, area, volume = solid(), GProp_GProps(), GProp_GProps()
    if len(list(parts(shape, TopAbs_SOLID))) != 1 or not BRepCheck_Analyzer(shape).IsValid():
        return
    BRepGProp.SurfaceProperties_s(shape, area, 1e-5)
    BRepGProp.VolumeProperties_s(shape, volume, 1e-5)
    writer = STEPControl_Writer()
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(folder / f"{seed}.step"))
    for mode, name in enumerate([f"{seed}.igs", f"{seed}_solid.igs"]):
        writer = IGESControl_Writer("MM", mode)
        writer.AddShape(shape)
        writer.Write(str(folder / name))
    (folder / f"{seed}.json").write_text(json.dumps([area.Mass(), abs(volume.Mass())]))


def is_faithful(model: Path, area: float, volume: float) -> bool:
    reader, found = STEPControl_Reader() if model.suffix == ".step" else IGESControl_Reader(), GProp_GProps()
    reader.ReadFile(str(model))
    reader.TransferRoots()
    BRepGProp.SurfaceProperties_s(reader.OneShape(), found, 1e-5)
    return abs(found.Mass() / area - 1) < 0.002


def faults(loftsman: str, model: Path, area: float, volume: float) -> list[str]:
    output = model.with_name("mesh.ply")
    command = ["timeout", "10", loftsman, "mesh", model, "--tolerance", str(TOLERANCE), "-o", output]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode != 0:
        return [run.stderr.strip()[-220:] or "it did not end"]
    mesh = trimesh.load(output, process=False)
    mesh.merge_vertices(merge_norm=True, digits_vertex=12)
    _, uses = numpy.unique(mesh.edges_sorted, axis=0, return_counts=True)
    found = {
        f"{sum(uses % 2)} open edges": any(uses % 2),
        f"the area is {mesh.area / area:.4f} of the true one": abs(mesh.area - area) > 0.01 * area + 4 * TOLERANCE * area**0.5,
        f"the volume is {mesh.volume / volume:.4f} of the true one": abs(mesh.volume - volume) > TOLERANCE * area,
    }
    return [fault for fault, is_there in found.items() if is_there]


def main():
    loftsman, folder, tried, failed = sys.argv[1], Path(sys.argv[2]), 0, 0
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(int(sys.argv[3]), int(sys.argv[4])):
        known, attempt = folder / f"{seed}.json", folder / f"{seed}.tried"
        if not attempt.exists():
            # In a process of its own, since OpenCASCADE may crash or hang.
            maker = multiprocessing.Process(target=quietly, args=(seed, folder))
            maker.start()
            maker.join(10)
            maker.kill()
            attempt.touch()
        for name in [f"{seed}.step", f"{seed}.igs", f"{seed}_solid.igs"] if known.exists() else []:
            found = faults(loftsman, folder / name, *json.loads(known.read_text()))
            if found and not is_faithful(folder / name, *json.loads(known.read_text())):
                print(f"{name}: OpenCASCADE does not read its own solid back from this", flush=True)
                continue
            tried, failed = tried + 1, failed + bool(found)
            if found:
                print(f"{name}: {'; '.join(found)}", flush=True)
    print(f"{failed} of {tried} files failed")
    sys.exit(failed > 0 or tried == 0)


def quietly(seed: int, folder: Path):
    with contextlib.suppress(Exception):
        make(seed, folder)


main()
