"""Meshes bicubic patches with OpenCASCADE.

Reads one JSON line of patches, each 16 points with u running fastest. Then, for each line
"DEFLECTION ANGLE", prints one JSON line with the mesh and the seconds that meshing alone took.
"""

import json
import sys
import time

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_Sewing
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.collections import Array2_gp_Pnt
from OCP.Geom import Geom_BezierSurface
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

PRECISION = 1e-7


def shell(patches):
    stitcher = BRepBuilderAPI_Sewing(PRECISION)
    for points in patches:
        net = Array2_gp_Pnt(1, 4, 1, 4)
        for index, point in enumerate(points):
            net.SetValue(index % 4 + 1, index // 4 + 1, gp_Pnt(*point))
        stitcher.Add(BRepBuilderAPI_MakeFace(Geom_BezierSurface(net), PRECISION).Face())
    stitcher.Perform()
    return stitcher.SewedShape()


def triangles_of(shape):
    faces = TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More():
        mesh = BRep_Tool.Triangulation_s(TopoDS.Face(faces.Current()), TopLoc_Location())
        for number in range(mesh.NbTriangles()):
            yield [mesh.Node(node).Coord() for node in mesh.Triangle(number + 1).Get()]
        faces.Next()


shape = shell(json.loads(sys.stdin.readline()))
for request in sys.stdin:
    deflection, angle = map(float, request.split())
    BRepTools.Clean_s(shape)
    started = time.perf_counter()
    BRepMesh_IncrementalMesh(shape, deflection, False, angle, True)
    seconds = time.perf_counter() - started
    print(json.dumps({"seconds": seconds, "triangles": list(triangles_of(shape))}), flush=True)
