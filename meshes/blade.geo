// A tapered, twisted fan blade in tet10 cells. It spans along z from its root at z = 0, where the chord lies along x.
// gmsh -3 blade.geo -o blade.msh
SetFactory("OpenCASCADE");
span     = 0.2;
twist    = 30 * Pi / 180;
stations = 5;

For i In {0:stations - 1}
  s     = i / (stations - 1);
  chord = 0.06 - 0.015 * s;
  depth = 0.004 - 0.002 * s;
  // A cambered section with blunt edges: three points on the pressure side, and three back along the suction side.
  x[] = {-0.5, 0, 0.5, 0.5, 0, -0.5};
  y[] = {-0.2, -0.2, -0.2, 0.2, 0.8, 0.2};
  p = newp;
  For k In {0:5}
    Point(p + k) = {chord * x[k] * Cos(twist * s) - depth * y[k] * Sin(twist * s),
                    chord * x[k] * Sin(twist * s) + depth * y[k] * Cos(twist * s), span * s};
  EndFor
  c = newc;
  Line(c)       = {p, p + 2};
  Line(c + 1)   = {p + 2, p + 3};
  Spline(c + 2) = {p + 3, p + 4, p + 5};
  Line(c + 3)   = {p + 5, p};
  Curve Loop(100 * (i + 1)) = {c:c + 3};
EndFor
ThruSections(1) = {100:100 * stations:100};

Mesh.MeshSizeMin  = 0.012;
Mesh.MeshSizeMax  = 0.012;
Mesh.ElementOrder = 2;

Physical Volume("blade") = {1};
Physical Surface("root") = Surface In BoundingBox{-1, -1, -1e-4, 1, 1, 1e-4};
Physical Surface("tip") = Surface In BoundingBox{-1, -1, span - 1e-4, 1, 1, span + 1e-4};
