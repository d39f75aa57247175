"""Element formulations. They know nothing of phases."""
