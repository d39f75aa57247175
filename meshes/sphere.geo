// An eighth of a sphere of unit radius, centred on the origin. The planes of symmetry are xmin, ymin and zmin.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
MeshSize{:} = 0.09;
MeshSize{Point In BoundingBox{-0.1, -0.1, -0.1, 0.1, 0.1, 0.1}} = 0.15;

Physical Volume("soil") = {1};
Physical Surface("skin") = {1};
