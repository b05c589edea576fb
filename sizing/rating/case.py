"""Rating from a case file: duty and outlets from UA, flows and inlets."""

import re
from collections.abc import Sequence
from pathlib import Path

from ...config.files import read_text
from ...config.settings import parse_settings
from ...errors import InputError, concerning
from .three_streams import ThreeStreamCase, ThreeStreamResult
from .two_streams import TwoStreamCase, TwoStreamResult

# The kind is told from the text, so that a fault anywhere is reported against the right keys.
_THREE_STREAM_KEYS = re.compile(r"""^[ \t\["']*+(?:outer|tube|second|third)\b""", re.MULTILINE)


def rate_case(
    path: str | Path, *, arrangements: Sequence[str] = ()
) -> list[TwoStreamResult] | list[ThreeStreamResult]:
    """Rate a case file, once for each of its arrangements or of `arrangements` in their place.

    Each result has `to_dict()`. Of several arrangements, one that has no answer is left out, and
    the first result's notes say why.

    Args:
        path: the case's TOML file, of two streams or of three.
        arrangements: names to rate in place of the file's own, for two streams only. "all" stands
            for the common ones.

    >>> from hxlab.data import example_folder
    >>> case = example_folder("rating") / "three-schemes.toml"
    >>> [result] = rate_case(case, arrangements=["parallel"])
    >>> round(result.to_dict()["q_w"] / 1e3)
    581
    """
    text = read_text(path)
    three_streams = _THREE_STREAM_KEYS.search(text)
    case = parse_settings(text, str(path), ThreeStreamCase if three_streams else TwoStreamCase)
    with concerning(path):
        if isinstance(case, TwoStreamCase):
            return case.compare(arrangements or case.exchanger.arrangement)
        if arrangements:
            raise InputError("a three-stream case takes its arrangement from the file. Edit that.")
        return [case.rate()]
