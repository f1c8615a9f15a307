// A shallow sine arch of span 1 in the x-z plane. At a thickness of 0.01, this rise puts its symmetric mode at twice the antisymmetric one.
rise = 0.0324;
cells = 24;
For i In {0:cells}
  Point(i + 1) = {i / cells, 0, rise * Sin(Pi * i / cells)};
EndFor
For i In {1:cells}
  Line(i) = {i, i + 1};
EndFor
Transfinite Curve{1:cells} = 2;
Physical Curve("arch") = {1:cells};
Physical Point("ends") = {1, cells + 1};
Physical Point("quarter") = {cells / 4 + 1};
Physical Point("crown") = {cells / 2 + 1};
