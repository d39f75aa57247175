// A unit cube below z = 0, with elements of very different sizes and shapes.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -1, 1, 1, 1};
Point(100) = {0.23, 0.61, -0.17};
Point(101) = {0.81, 0.12, -0.66};
Point{100, 101} In Volume{1};
MeshSize{:} = 0.9;
MeshSize{1, 100} = 0.15;

Physical Volume("soil") = {1};
Physical Surface("west") = {1};
Physical Surface("east") = {2};
Physical Surface("north") = {4};
Physical Surface("top") = {6};
