// A unit cube below z = 0, of cells x cells x cells bricks that are each cut into six tetrahedra.
DefineConstant[cells = 4];
Point(1) = {0, 0, 0};
edge[] = Extrude {1, 0, 0} {Point{1}; Layers{cells};};
face[] = Extrude {0, 1, 0} {Curve{edge[1]}; Layers{cells};};
body[] = Extrude {0, 0, -1} {Surface{face[1]}; Layers{cells};};

Physical Volume("soil") = {body[1]};
