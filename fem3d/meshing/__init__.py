"""From a case to plain arrays, through Gmsh."""
