"""3-D finite-element analysis of foundation settlement."""
