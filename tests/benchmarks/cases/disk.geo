SetFactory("OpenCASCADE");
Disk(1) = {100, 100, 0, 100};
Mesh.MeshSizeMax = 1.2;
