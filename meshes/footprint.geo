// Two layers in a 60 x 60 x 30 m box, loaded on the middle 20 x 20 m. Elements grow by their own size every 10 m from
// the load. A size of 1.52 gives 50,000 unknowns and a size of 1 about 155,000: the meshes that other programs used.
SetFactory("OpenCASCADE");
DefineConstant[size = 1];
Box(1) = {0, 0, -14, 60, 60, 14};
Box(2) = {0, 0, -30, 60, 60, 16};
Rectangle(100) = {20, 20, 0, 20, 20};
Point(100) = {30, 30, 0};
Point(101) = {30, 30, -10};
BooleanFragments{Volume{1, 2}; Delete;}{Surface{100}; Point{100, 101}; Delete;}

Field[1] = MathEval;
Field[1].F = Sprintf("%g * (1 + Sqrt(Max(Abs(x - 30) - 10, 0)^2 + Max(Abs(y - 30) - 10, 0)^2 + z^2) / 10)", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.OptimizeThreshold = 0.5;

Physical Volume("layer1") = {1};
Physical Volume("layer2") = {2};
