"""A whole run: meshing, the phases in order, and the results folder."""
