// A square with a round hole. Mesh it with: gmsh -2 hole.geo -format msh41
SetFactory("OpenCASCADE");
Rectangle(1) = {-1, -1, 0, 2, 2};
Disk(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Curve("hole") = Curve In BoundingBox{-0.5, -0.5, -1, 0.5, 0.5, 1};
Physical Surface("plate") = {3};
Mesh.MeshSizeMax = 0.1;
