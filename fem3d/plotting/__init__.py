"""Figures and the report, drawn from saved results."""
