// The front half of a cylinder of diameter 1.
// Mesh with `gmsh -2 cylinder.geo`. `-clscale 0.5` halves the size of the triangles.
near = 0.025;
far = 0.06;
Point(1) = {0, 0, 0};
Point(2) = {0, -0.5, 0, near};
Point(3) = {-0.5, 0, 0, near};
Point(4) = {0, 0.5, 0, near};
Point(5) = {0, 1.8, 0, far};
Point(6) = {-1.1, 0, 0, 1.5 * near};
Point(7) = {0, -1.8, 0, far};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Ellipse(4) = {5, 1, 5, 6};
Ellipse(5) = {6, 1, 5, 7};
Line(6) = {7, 2};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("cylinder") = {1, 2};
Physical Curve("outlet") = {3, 6};
Physical Curve("inlet") = {4, 5};
Physical Surface("gas") = {1};
