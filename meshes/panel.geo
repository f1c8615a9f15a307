// A cylindrical panel in quad9 cells, with two stringers along its straight direction x. The crown is at z = 0.
// gmsh -2 panel.geo -o panel.msh
length = 0.5;
radius = 2;
angle  = 0.18;  // Of the whole arc, so the panel is 0.36 m wide

Point(5) = {0, 0, -radius};
For i In {1:4}
  a = angle * ((i - 1) / 3 - 0.5);
  Point(i) = {0, radius * Sin(a), radius * (Cos(a) - 1)};
EndFor
For i In {1:3}
  Circle(i) = {i, 5, i + 1};
EndFor
Transfinite Curve{1:3} = 5;

// Each extrusion gives the far arc, the bay and its two straight edges.
left[]   = Extrude {length, 0, 0} { Curve{1}; Layers{10}; Recombine; };
middle[] = Extrude {length, 0, 0} { Curve{2}; Layers{10}; Recombine; };
right[]  = Extrude {length, 0, 0} { Curve{3}; Layers{10}; Recombine; };
Mesh.ElementOrder = 2;

Physical Surface("skin") = {left[1], middle[1], right[1]};
Physical Curve("left_stringer") = {Abs(middle[3])};
Physical Curve("right_stringer") = {Abs(middle[2])};
Physical Curve("frame") = {1:3, left[0], middle[0], right[0], Abs(left[3]), Abs(right[2])};
