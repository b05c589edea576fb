"""Storing the published coil test with its law, as a first archive to look at."""

from pathlib import Path

from ..acquisition.rig import Rig, load_rig
from ..data import example_folder
from ..errors import InputError
from ..pipeline import ingest, query
from .laws import FittedLaw, fit_law
from .sources import Origin


def demo_rig() -> Rig:
    """Return the rig of Volokhov's coil."""
    return load_rig(example_folder("coil") / "rig.toml")


def store_demo(db: Path) -> FittedLaw:
    """Ingest Volokhov's nine runs into `db`, which must hold no other tests, and fit them."""
    rig = demo_rig()
    if db.exists() and any(query(db, "FROM runs")["exchanger"] != rig.exchanger.id):
        raise InputError(f"{db} holds your own tests. Keep the demo apart with --out DIR.")
    ingest(db, example_folder("coil") / "points.csv", rig)
    return fit_law(Origin(db=db))
