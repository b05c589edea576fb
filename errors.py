"""The errors that hxlab raises on purpose. Each message is written for the user to read."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from .notes import Note

__all__ = ["HxlabError", "InputError", "NoResultError"]


class HxlabError(ValueError):
    """Base of every deliberate error. `notes` has what was found before it, such as its causes."""

    notes: tuple[Note, ...] = ()


class InputError(HxlabError):
    """Bad input. The message names the file, the place and the fix; commands exit with 2."""


class NoResultError(HxlabError):
    """The input is sound and the answer is no; commands exit with 1."""


@contextmanager
def concerning(subject: object) -> Iterator[None]:
    """Open the message of any deliberate error in the block with a file's or an option's name."""
    try:
        yield
    except HxlabError as error:
        raise type(error)(f"{subject}: {error}") from None


def suggest(word: str, choices: Iterable[str], most: int = 12, *, likeness: float = 0.6) -> str:
    """Return a sentence that offers the choice that `word` misspells, or else lists the choices."""
    folded = {choice.casefold(): choice for choice in choices}
    for nearest in get_close_matches(word.casefold(), folded, cutoff=likeness):
        if _is_misspelling(word.casefold(), nearest):
            return f'Did you mean "{folded[nearest]}"?'
    if len(begun := [key for key in folded if key.startswith(f"{word.casefold()}_")]) == 1:
        return f'Did you mean "{folded[begun[0]]}"?'
    if not folded:
        return "There is nothing to choose from."
    listed = ", ".join(f'"{choice}"' for choice in list(folded.values())[:most])
    return f"Choose from {listed}{', …' if len(folded) > most else '.'}"


def _is_misspelling(written: str, choice: str) -> bool:
    """Another word is another thing: mole_fraction is no slip of the pen for mass_fraction."""
    words, known = (re.findall(r"[^\W_]+", text) for text in (written, choice))
    known.append("".join(known))
    return "".join(words) in known or all(
        get_close_matches(word, known, cutoff=0.65)
        or any(word.startswith(other) or other.startswith(word) for other in known)
        or sorted(word) in map(sorted, known)
        for word in words
    )
