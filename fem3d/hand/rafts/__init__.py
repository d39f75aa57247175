"""The hand methods applied to the rafts of a case: its loads, its ground and its phases."""
