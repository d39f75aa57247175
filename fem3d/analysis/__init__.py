"""Construction phases: state, activation, load and time stepping, collapse."""
