// A quarter of a cylinder of soil, 6 m in radius and 4 m deep, under a footing of unit radius.
// One section, fine at the footing's edge, is swept about the z axis: the solution does not vary around it.
sectors = 3;
angle = Pi / 2 / sectors;
radius = Sqrt(angle / Sin(angle)); // gives the polygon the area of the circle
core = 0.01; // Gmsh cannot sweep a section that touches the axis
Point(1) = {core, 0, 0, 0.2};
Point(2) = {radius, 0, 0, 0.015};
Point(3) = {6, 0, 0, 0.9};
Point(4) = {6, 0, -4, 1.5};
Point(5) = {core, 0, -4, 1.2};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
body[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} {Surface{1}; Layers{sectors};};

Physical Volume("soil") = {body[1]};
Physical Surface("footing") = {body[2]};
Physical Surface("rim") = {body[4], body[6]};
