"""How far a settlement depends on the mesh, the steps and the size of the box."""
