// A square plate of side 0.5 m in quad9 cells.
// gmsh -2 plate.geo -o plate.msh
side  = 0.5;
cells = 12;

Point(1) = {0, 0, 0};
Point(2) = {side, 0, 0};
Point(3) = {side, side, 0};
Point(4) = {0, side, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// The cells are smaller near the clamped rim, where the curvature is largest.
Transfinite Curve{1:4} = cells + 1 Using Bump 0.5;
Transfinite Surface{1};
Recombine Surface{1};
Mesh.ElementOrder = 2;

Physical Surface("panel") = {1};
Physical Curve("rim") = {1:4};
