"""The error and the warning that harx raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The user's spec, data or arguments are wrong. The message says where, what, and what to do."""


class HarxWarning(UserWarning):
    """A caveat about a result. In a run it becomes a note under the tables that it concerns."""


@contextmanager
def at(where: str) -> Iterator[None]:
    """Put a place in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None


def suggest(word: object, options: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest option, or else all of them."""
    known = {option.lower(): option for option in options}
    if near := get_close_matches(str(word).lower(), known, n=1, cutoff=0.65):
        return f'Did you mean "{known[near[0]]}"?'
    return f"Choose from: {listing(known.values(), 30)}." if known else "Remove it."


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items separated by commas, cut short when there are many."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")
