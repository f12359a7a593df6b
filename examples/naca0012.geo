// A NACA 0012 aerofoil of chord 1, with a closed trailing edge, in a circle of radius 30.
// Mesh with `gmsh -2 naca0012.geo`. `-clscale 0.5` halves the size of the triangles.
count = 60;
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
For n In {1 : count - 1}
  x = (1 - Cos(Pi * n / count)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.1260 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(100 + n) = {x, y, 0};
  Point(200 + n) = {x, -y, 0};
EndFor
Spline(1) = {1, 101 : 100 + count / 3};
Spline(2) = {100 + count / 3 : 99 + count, 2};
Spline(3) = {1, 201 : 200 + count / 3};
Spline(4) = {200 + count / 3 : 199 + count, 2};
Point(3) = {0.5, 0, 0};
Point(4) = {30.5, 0, 0};
Point(5) = {-29.5, 0, 0};
Circle(5) = {4, 3, 5};
Circle(6) = {5, 3, 4};
Curve Loop(1) = {5, 6};
Curve Loop(2) = {1, 2, -4, -3};
Plane Surface(1) = {1, 2};
Physical Curve("aerofoil") = {1:4};
Physical Curve("far field") = {5, 6};
Physical Surface("gas") = {1};
// The triangles grow with the distance from the aerofoil, and are smallest at its nose.
Field[1] = Distance;
Field[1].CurvesList = {1:4};
Field[2] = MathEval;
Field[2].F = "Min(0.03 + 0.25 * F1, 0.014 + 0.2 * Sqrt(x * x + y * y))";
Background Field = 2;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
