"""The errors that hxlab raises on purpose. Each message is written for the user to read."""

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


def suggest(word: str, choices: Iterable[str], most: int = 12) -> str:
    """Return a sentence that offers the choice nearest to `word`, or else lists the choices."""
    folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), folded, n=1):
        return f'Did you mean "{folded[nearest[0]]}"?'
    if len(begun := [key for key in folded if key.startswith(f"{word.casefold()}_")]) == 1:
        return f'Did you mean "{folded[begun[0]]}"?'
    if not folded:
        return "There is nothing to choose from."
    listed = ", ".join(f'"{choice}"' for choice in list(folded.values())[:most])
    return f"Choose from {listed}{', …' if len(folded) > most else '.'}"
