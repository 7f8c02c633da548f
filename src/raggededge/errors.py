"""The one exception and the one warning that raggededge raises on purpose."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class RaggedEdgeError(ValueError):
    """Input that cannot be used. The message names the cause and the fix."""


class RaggedEdgeWarning(UserWarning):
    """A result that stands, with something its user should know."""


def warn(message: str) -> None:
    warnings.warn(message, RaggedEdgeWarning, stacklevel=3)


def reason(error: Exception) -> str:
    """Why something failed, on one line. An error of another library is named by its type."""
    kind = "" if isinstance(error, RaggedEdgeError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split()) or "No reason given."


def unknown(kind: str, name: object, choices: Iterable[str]) -> RaggedEdgeError:
    """The error for a name that is not among `choices`, with the likeliest fix."""
    known = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(str(name).lower(), known, n=1):
        fix = f"Did you mean {known[close[0]]!r}?"
    elif known:
        fix = f"Choose from: {listing(known.values())}."
    else:
        fix = "There are none to choose from."
    return RaggedEdgeError(f"Unknown {kind} {str(name)!r}. {fix}")


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest
