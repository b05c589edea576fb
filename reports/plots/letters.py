"""Letters that a figure's font lacks.

They are found and replaced before drawing. Catching matplotlib's warnings instead would change the
state of the whole process, while other threads draw.
"""

from collections.abc import Iterable

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text

from ...notes import Note

_STAND_IN = "?"
_MOST_NAMED = 8


def replace_lacking_letters(figure: Figure) -> str:
    """Put a question mark for each letter that cannot be drawn, and return those letters."""
    lacking: dict[str, None] = {}

    def drawable(text: Text) -> str:
        letters = _lacking_in(text)
        lacking.update(dict.fromkeys(letters))
        return text.get_text().translate(dict.fromkeys(map(ord, letters), _STAND_IN))

    # An axis writes its labels anew each time that it is drawn, so it must be given the new ones.
    for axis in figure.findobj(Axis):
        if any(map(_lacking_in, labels := axis.get_majorticklabels())):
            axis.set_ticks(axis.get_majorticklocs(), [drawable(label) for label in labels])
    for text in figure.findobj(Text):
        text.set_text(drawable(text))
    return "".join(lacking)


def lacking_letters_notes(letters: Iterable[str]) -> tuple[Note, ...]:
    """Return the one warning for all the letters that were replaced, if any were."""
    if not (distinct := list(dict.fromkeys(letters))):
        return ()
    named = [each if each.isprintable() else f"U+{ord(each):04X}" for each in distinct]
    listed = " ".join(named[:_MOST_NAMED]) + " …" * (len(named) > _MOST_NAMED)
    text = (
        f'The font of plots lacks {listed}, so "{_STAND_IN}" is drawn instead. '
        "Names in Latin, Greek or Cyrillic letters are drawn as written."
    )
    return (Note("letters_lacking", text),)


def _lacking_in(text: Text) -> list[str]:
    unusual = [letter for letter in text.get_text() if not (" " <= letter <= "~" or letter == "\n")]
    if not unusual:
        return []
    fonts = []
    # matplotlib falls back from family to family, and a user's matplotlibrc may name several.
    for family in text.get_fontfamily():
        (properties := text.get_fontproperties().copy()).set_family(family)
        fonts.append(get_font(findfont(properties)))
    return [each for each in unusual if not any(font.get_char_index(ord(each)) for font in fonts)]
