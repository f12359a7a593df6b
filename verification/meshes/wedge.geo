// A ramp of 10 degrees in a channel.
// Mesh with `gmsh -2 wedge.geo`. `-clscale 0.5` halves the size of the triangles.
size = 0.03;
Point(1) = {-0.2, 0, 0, size};
Point(2) = {0, 0, 0, size};
Point(3) = {1, Tan(10 * Pi / 180), 0, size};
Point(4) = {1, 1, 0, size};
Point(5) = {-0.2, 1, 0, size};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("ramp") = {1, 2};
Physical Curve("outlet") = {3};
Physical Curve("inlet") = {4, 5};
Physical Surface("gas") = {1};
