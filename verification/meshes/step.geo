// The wind tunnel with a step of Woodward and Colella (1984), finer at the corner.
// Mesh with `gmsh -2 step.geo`. `-clscale 0.5` halves the size of the triangles.
size = 0.036;
Point(1) = {0, 0, 0, size};
Point(2) = {0.6, 0, 0, size};
Point(3) = {0.6, 0.2, 0, size / 2};
Point(4) = {3, 0.2, 0, size};
Point(5) = {3, 1, 0, size};
Point(6) = {0, 1, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("walls") = {1, 2, 3, 5};
Physical Curve("outlet") = {4};
Physical Curve("inlet") = {6};
Physical Surface("gas") = {1};
