import datetime
import gc
import hashlib
import json
import pickle
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from hxlab.acquisition.rig import parse_rig
from hxlab.cli import main
from hxlab.fitting import regression
from hxlab.pipeline.archive import connection
from hxlab.pipeline.validation import suite, suite_process

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
# As the command does: the libraries keep a million objects that are no use searching again.
gc.set_threshold(500_000, 50, 100)


def pytest_collection_modifyitems(items):
    """The browser's tests go first: one worker then has them all, and none is left for the end."""
    items.sort(key=lambda item: item.path.parent.name != "web")


def _remembering(function):
    results = {}

    def remembered(*arguments, **options):
        if (key := hashlib.sha256(pickle.dumps((arguments, options))).digest()) not in results:
            results[key] = pickle.dumps(function(*arguments, **options))
        return pickle.loads(results[key])

    return remembered


@pytest.fixture(scope="session", autouse=True)
def _same_work_once():
    """Hundreds of tests validate and fit the same few examples. Both steps are pure functions."""
    call, validate = suite_process.call, _remembering(suite_process.call)

    def calling(function, *arguments):
        return (validate if function is suite._validate else call)(function, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(suite_process, "call", calling)
        patch.setattr(regression, "_statistics", _remembering(regression._statistics))
        yield


@pytest.fixture(scope="session")
def _empty_archive(tmp_path_factory):
    connection._create(path := tmp_path_factory.mktemp("empty") / "hxlab.duckdb")
    return path


@pytest.fixture(autouse=True)
def new_archives_are_copied(_empty_archive, monkeypatch):
    """Building the schema takes longer than most tests. Those of creation override this."""
    create = connection._create

    def copy(path):
        if path.exists() or not path.parent.is_dir() or connection.log_of(path).exists():
            create(path)
        else:
            shutil.copy(_empty_archive, path)

    monkeypatch.setattr(connection, "_create", copy)


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def hxlab(tmp_path, monkeypatch, capsys):
    """Run the command in this process, in an empty folder, on an 80-column terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def coil():
    """The folder of Volokhov's nine published runs."""
    return ROOT / "data" / "coil"


@pytest.fixture(scope="session")
def shared():
    """Third-party files that may not be shipped, kept in a folder beside the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the third-party data files are not here")
    return folder


@pytest.fixture
def water_rig():
    """Build a counterflow rig of constant properties; a channel given as None is left out."""

    def build(
        extra="", *, hot=None, cold=None, exchanger='arrangement = "counterflow"', **channels
    ):
        usual = {
            **dict.fromkeys(["hot_flow", "cold_flow"], 'unit = "kg/s"'),
            **dict.fromkeys(["hot_in", "hot_out", "cold_in", "cold_out"], 'unit = "degC"'),
        }
        lines = []
        for name, keys in (usual | channels).items():
            if keys is not None:
                source = "" if keys.startswith(("from", "value")) else f'from = "{name}"'
                lines.append(f"{name} = {{ {', '.join(filter(None, [source, keys]))} }}")
        constant = 'fluid = { cp = "4000 J/(kg*K)", density = "1000 kg/m3" }'
        text = (
            f'[exchanger]\nid = "unit"\narea = "2 m2"\n{exchanger}\n[hot]\n{hot or constant}\n'
            f"[cold]\n{cold or constant}\n{extra}\n[channels]\n" + "\n".join(lines)
        )
        return parse_rig(text, "rig.toml")

    return build


@pytest.fixture
def table():
    """Build readings of one balanced 80 kW point, with some columns changed or added."""

    def build(**columns):
        usual = {"hot_flow": 1, "cold_flow": 2, "hot_in": 80, "hot_out": 60}
        usual |= {"cold_in": 20, "cold_out": 30}
        rows = max((len(c) for c in columns.values() if np.ndim(c)), default=1)
        return pd.DataFrame(usual | columns, index=range(rows))

    return build


@pytest.fixture(scope="session")
def make_key():
    """Write NAME.p12, with the password "secret", and NAME.pem into a folder."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import pkcs12

    def make(path, subject="Example Laboratory", *, key=None, days=(-1, 30), password=b"secret"):
        key, now = (
            key or ec.generate_private_key(ec.SECP256R1()),
            datetime.datetime.now(datetime.UTC),
        )
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, subject)])
        ends = (now + datetime.timedelta(days=each) for each in days)
        certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *ends)
        certificate = certificate.sign(key, hashes.SHA256())
        lock = (
            serialization.BestAvailableEncryption(password)
            if password
            else serialization.NoEncryption()
        )
        packed = pkcs12.serialize_key_and_certificates(None, key, certificate, None, lock)
        Path(f"{path}.p12").write_bytes(packed)
        Path(f"{path}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))

    return make
