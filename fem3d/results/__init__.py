"""Saved states, the fields and measures taken from them, and the files that hold them."""
