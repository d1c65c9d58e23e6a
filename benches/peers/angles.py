"""Measures what OpenCASCADE's two angles limit: the most that the normal turns between two corners of a triangle.

The tolerance is so wide that only the angles decide. All angles are in radians.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepGProp import BRepGProp_Face
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Pnt, gp_Vec
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

TOLERANCE = 1.0
# `Angle` and `AngleInterior`. A negative one asks for the default.
SETTINGS = (0.5, -1), (0.5, 0.25), (0.25, 0.25)
# A shorter normal is that of a pole, and has no direction.
SHORTEST_NORMAL = 1e-7


def faces() -> Iterator[tuple[str, Any]]:
    makers = {
        "cylinder": BRepPrimAPI_MakeCylinder(10, 20),
        "cone": BRepPrimAPI_MakeCone(10, 5, 20),
        "sphere": BRepPrimAPI_MakeSphere(10),
        "torus": BRepPrimAPI_MakeTorus(10, 3),
    }
    for name, maker in makers.items():
        # A face that is converted after it is meshed keeps that mesh.
        spline = TopoDS.Face(BRepBuilderAPI_NurbsConvert(maker.Face(), True).Shape())
        yield name, maker.Face()
        yield f"{name} as a spline", spline


def turns(face: Any) -> Iterator[float]:
    mesh, surface = BRep_Tool.Triangulation_s(face, TopLoc_Location()), BRepGProp_Face(face)
    for number in range(1, mesh.NbTriangles() + 1):
        normals = []
        for node in mesh.Triangle(number).Get():
            normal = gp_Vec()
            surface.Normal(*mesh.UVNode(node).Coord(), gp_Pnt(), normal)
            if normal.Magnitude() > SHORTEST_NORMAL:
                normals.append(normal)
        yield from (first.Angle(second) for first, second in itertools.combinations(normals, 2))


def main() -> None:
    for angle, interior in SETTINGS:
        print(f"Angle {angle}, AngleInterior {interior if interior > 0 else 'by default'}")
        parameters = IMeshTools_Parameters()
        parameters.Deflection, parameters.Angle, parameters.AngleInterior = TOLERANCE, angle, interior
        for name, face in faces():
            BRepMesh_IncrementalMesh(face, parameters)
            print(f"  {name:22}{max(turns(face)):.3f}")


if __name__ == "__main__":
    main()
