// A 2 x 1 x 1 block of hexahedra and wedges. Its left half is in two groups, and the name "held" and the number 7 serve two dimensions each.
Point(1) = {0, 0, 0};
a[] = Extrude {0, 1, 0} {Point{1}; Layers{1};};
left[] = Extrude {1, 0, 0} {Curve{a[1]}; Layers{2}; Recombine;};
right[] = Extrude {1, 0, 0} {Curve{left[0]}; Layers{1};};
bricks[] = Extrude {0, 0, 1} {Surface{left[1]}; Layers{1}; Recombine;};
wedges[] = Extrude {0, 0, 1} {Surface{right[1]}; Layers{1}; Recombine;};
Physical Volume("body", 1) = {bricks[1], wedges[1]};
Physical Volume("left", 2) = {bricks[1]};
Physical Surface("held", 3) = {bricks[2]};
Physical Curve("held", 4) = {a[1]};
Physical Surface(7) = {bricks[0], wedges[0]};
Physical Point(7) = {1};
