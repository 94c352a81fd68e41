"""The error and the warning that harx raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

# How alike a known name must be to a misspelt one for a message to suggest it, from 0 to 1.
_ALIKE = 0.65
_MOST_OPTIONS_LISTED = 30


class InputError(ValueError):
    """Your spec, data or arguments are wrong. The message says where, what, and what to do. It is a ValueError, and
    the command line prints it and exits with code 2.

    Example:
        >>> import harx
        >>> try:
        ...     harx.run({"datset": "simulated"})
        ... except harx.InputError as error:
        ...     print(error)
        spec: a spec has no key "datset". Did you mean "dataset"?
    """


class HarxWarning(UserWarning):
    """A caveat about a result. In a run it becomes a note under the tables that it concerns. Elsewhere it is an
    ordinary UserWarning, which the `warnings` module can silence or turn into an error. Your own components may
    issue it too.

    Example:
        >>> import warnings
        >>> import harx
        >>> with warnings.catch_warnings(action="error", category=harx.HarxWarning):
        ...     warnings.warn("The fit did not converge.", harx.HarxWarning)
        Traceback (most recent call last):
        harx.core.errors.HarxWarning: The fit did not converge.
    """


@contextmanager
def at(where: str) -> Iterator[None]:
    """Put a place in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{where}: {error}" if where else str(error),)
        raise error from None


def suggest(word: object, options: Iterable[str], otherwise: str = "", alike: float = _ALIKE) -> str:
    """The remedy for an unknown name: the nearest option, or else `otherwise`, which by default lists them all."""
    by_lower_case = {option.lower(): option for option in options}
    if not by_lower_case:
        return "Remove it."
    nearest = get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=alike)
    if nearest:
        return f'Did you mean "{by_lower_case[nearest[0]]}"?'
    return otherwise or f"Choose from: {listing(by_lower_case.values(), _MOST_OPTIONS_LISTED)}."


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items separated by commas, cut short when there are many."""
    words = [str(item) for item in items]
    listed = ", ".join(words[:most])
    if len(words) > most:
        return f"{listed} and {len(words) - most} more"
    return listed
