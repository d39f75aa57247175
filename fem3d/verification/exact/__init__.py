"""Closed-form and series solutions. They share no code with the finite-element side."""
