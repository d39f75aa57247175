"""Linear and nonlinear equation solvers. They know nothing of soil."""
