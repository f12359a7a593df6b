// A plate with a hole. It runs clockwise, is in two physical groups, and has a curve without a name.
Point(1) = {0, 0, 0, 0.7};
Point(2) = {2, 0, 0, 0.7};
Point(3) = {2, 1, 0, 0.7};
Point(4) = {0, 1, 0, 0.7};
Point(5) = {0.6, 0.3, 0, 0.7};
Point(6) = {1.0, 0.3, 0, 0.7};
Point(7) = {1.0, 0.7, 0, 0.7};
Point(8) = {0.6, 0.7, 0, 0.7};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Line(i + 4) = {i + 4, i % 4 + 5};
EndFor
Curve Loop(1) = {-4, -3, -2, -1};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Physical Curve("Far Field", 10) = {1, -3, 4};
Physical Curve("HOLE", 20) = {5:8};
Physical Curve(30) = {2};
Physical Point("probe") = {1};
Physical Surface("gas") = {1};
Physical Surface("all") = {1};
