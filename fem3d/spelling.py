"""The word that the user probably meant."""

from collections.abc import Iterable
from difflib import get_close_matches

LISTED = 24


def listing(names: Iterable[str]) -> str:
    """Names for a message, cut short when they are many."""
    names = list(names)
    return ", ".join(names[:LISTED]) + (f" and {len(names) - LISTED} more" if len(names) > LISTED else "")


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else all of them."""
    known = list(known)
    folded = {name.casefold(): name for name in reversed(known)}
    near = get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.6)
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    return f"Choose from: {listing(known)}." if known else "There are none to choose from."
