import gzip
import shutil
from pathlib import Path

import pytest

from hxlab.pipeline.archive import CertificateContent, issue_certificate, load_points, save_fit
from hxlab.pipeline.archive.connection import reading
from hxlab.pipeline.archive.ingestion import ingest

# Constant heat capacities and equal end differences give k by hand: see `k_of`.
RIG = """
[exchanger]
id = "plate"
area = "2 m2"
arrangement = "counterflow"

[hot]
fluid = { cp = "4000 J/(kg K)", density = "1000 kg/m3" }

[cold]
fluid = { cp = "4000 J/(kg K)", density = "1000 kg/m3" }

[channels]
hot_flow = { from = "flow", unit = "kg/s", u = "1 %" }
hot_in = { from = "t1", unit = "degC", u = "0.1 K" }
hot_out = { from = "t2", unit = "degC", u = "0.1 K" }
cold_in = { from = "t3", unit = "degC", u = "0.1 K" }
cold_out = { from = "t4", unit = "degC", u = "0.1 K" }
"""


class Lab:
    """A folder with a rig file, in which tests write tables of points and ingest them."""

    flows = (0.1, 0.2, 0.3, 0.4)

    def __init__(self, folder):
        self.folder, self.db = folder, folder / "hxlab.duckdb"
        self.rig = self.write_rig("rig.toml")

    @staticmethod
    def k_of(flow, area=2.0):
        return flow * 4000 * 20 / (area * 40)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="")
        return path

    def write_rig(self, name, old="", new="", *, more=""):
        return self.write(name, RIG.replace(old, new) + more)

    def table(self, name, flows):
        rows = "".join(f"{flow},80,60,20,40\n" for flow in flows)
        return self.write(name, f"flow,t1,t2,t3,t4\n{rows}")

    def ingest(self, path, rig=None, **options):
        return ingest(self.db, path, rig or self.rig, **options).iloc[0]

    def ask(self, sql):
        with reading(self.db) as connection:
            return connection.rows(sql)

    def usable_flows(self):
        return load_points(self.db).query("usable")["hot_flow_kg_s"].tolist()

    def fit(self, points=None, c=1.0):
        points = load_points(self.db) if points is None else points
        return save_fit(
            self.db, "plate", model="power", target="k", document={"c": c}, points=points
        )

    def certify(self, document=None, **options):
        def compose(number, issued_at):
            return CertificateContent("pass", document or {"number": number}, b"%PDF\0\xff")

        points = load_points(self.db)
        return issue_certificate(self.db, "plate", points=points, **{"compose": compose} | options)


@pytest.fixture
def empty(tmp_path):
    """A lab with no database yet."""
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("first"))
    table = lab.table("a.csv", lab.flows)
    lab.ingest(table)
    table.unlink()
    return lab.db


@pytest.fixture
def lab(empty, first_run):
    """A lab that has been moved here, with four points stored as the run a.csv."""
    shutil.copy(first_run, empty.db)
    empty.table("a.csv", empty.flows)
    return empty


@pytest.fixture
def bench(lab, first_run):
    """A second lab, in a folder of the first, that began with a copy of its archive."""
    other = Lab(lab.folder / "bench")
    other.db = shutil.copy(first_run, other.folder / "bench.duckdb")
    return other


@pytest.fixture
def released(tmp_path):
    """The archive that the first release wrote: two runs, 21 points and one of all else."""
    packed = Path(__file__).parents[2] / "fixtures" / "releases" / "0.1.0" / "hxlab.duckdb.gz"
    (path := tmp_path / "released.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    return path
