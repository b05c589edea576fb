import json
from pathlib import Path

import pytest

from hxlab.errors import InputError
from hxlab.fitting import load_fit
from hxlab.sizing.certification.manifest import parse_manifest

FIT = Path(__file__).parents[1] / "fixtures/releases/0.1.0/fit.json"
FAULTS = {
    "deep": ("[" * 100_000 + "]" * 100_000, "nested more than 32 levels"),
    "fairly deep": ('{"a":' * 300 + "1" + "}" * 300, "nested more than 32 levels"),
    "long": ('{"version": ' + "9" * 5000 + "}", "at version: the number is too large"),
    "infinite": ('{"points": [{"q_w": 1e999}]}', "at points.0.q_w: the number is too large"),
    "NaN": ('{"result": {"k": NaN}}', "at result.k: NaN"),
    "half a letter": (r'{"number": "\ud800"}', "at number: the text"),
}


@pytest.mark.parametrize(("text", "said"), FAULTS.values(), ids=FAULTS)
def test_json_past_the_limits_gets_one_sentence(tmp_path, text, said):
    (path := tmp_path / "law.json").write_text(text)
    with pytest.raises(InputError, match=rf"law\.json .*{said}"):
        load_fit(path)
    with pytest.raises(InputError, match=rf"a\.zip: its manifest .*{said}"):
        parse_manifest(text.encode(), "a.zip")


def test_a_fit_whose_numbers_cannot_be_is_refused(tmp_path):
    path, fit = tmp_path / "law.json", json.loads(FIT.read_text("utf-8"))
    negative = [[-cell for cell in row] for row in fit["covariance"]]
    for key, value, said in ("point_scatter", 1e308, "too large"), ("covariance", negative, "neg"):
        path.write_text(json.dumps(fit | {key: value}))
        with pytest.raises(InputError, match=said):
            load_fit(path)
