// A slice of a slope 10 m high at 1 in 2, with a crest 12 m wide, standing on a firm base at the level of its toe.
size = 1;
Point(1) = {0, 0, -10, 2 * size};
Point(2) = {32, 0, -10, size / 2};
Point(3) = {12, 0, 0, size};
Point(4) = {0, 0, 0, 2 * size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
body[] = Extrude {0, size, 0} {Surface{1}; Layers{1};};

Physical Volume("soil") = {body[1]};
