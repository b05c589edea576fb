"""Three archives go through random work, and each must hold just what a plain model does.

For a longer search: HXLAB_MODEL_SEEDS=20 HXLAB_MODEL_STEPS=150 pytest THIS_FILE
"""

import copy
import hashlib
import os
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import pytest

from hxlab.config.outputs import OutputExistsError
from hxlab.pipeline import Selection, ingest, reprocess
from hxlab.pipeline.archive import (
    CertificateContent,
    add_cleaning,
    backup,
    exclude,
    issue_certificate,
    load_points,
    merge,
    reduced_file,
    remove_cleaning,
    reprocessing,
    save_fit,
    undo_exclusion,
)
from hxlab.pipeline.archive.connection import reading
from hxlab.pipeline.archive.sources import load_content

SEEDS = int(os.environ.get("HXLAB_MODEL_SEEDS", "1"))
STEPS = int(os.environ.get("HXLAB_MODEL_STEPS", "24"))
TESTS, LENGTHS, AREAS = range(1, 4 + STEPS // 50), (2, 3, 4), (2, 4, 5)


def flows(test, length):
    """Each test has flows of its own, so a flow names a measurement in any archive."""
    return [test + row / 8 for row in range(length)]


def text_of(test, length):
    return "flow,t1,t2,t3,t4\n" + "".join(f"{flow},80,60,20,40\n" for flow in flows(test, length))


@dataclass
class Model:
    """A derivation is a test, the length that its file had, and the rig file's area."""

    derivations: Counter = field(default_factory=Counter)
    current: dict = field(default_factory=dict)
    exclusions: dict = field(default_factory=dict)
    undone: set = field(default_factory=set)
    cleanings: Counter = field(default_factory=Counter)
    fits: dict = field(default_factory=dict)
    certificates: dict = field(default_factory=dict)

    def derive(self, test, length, area):
        now = self.current.get(test, (test, 0, 0))
        if length >= now[1] and (test, length, area) != now:
            self.current[test] = test, length, area
            self.derivations[test, length, area] += 1

    def excluded(self):
        return {what for reason, what in self.exclusions.items() if reason not in self.undone}

    def usable(self):
        return sorted(
            (flow, area)
            for test, length, area in self.current.values()
            for flow in flows(test, length)
            if self.excluded().isdisjoint([(test, flow), (test, None)])
        )

    def joined(self, other):
        both = {name: mine | getattr(other, name) for name, mine in vars(self).items()}
        return Model(**both | {"current": other.current | self.current})

    def may_become_current(self, other, test):
        """The longer file wins. Else what one side has gone on to does; else either."""
        own, theirs = self.current.get(test), other.current.get(test)
        if own is None or theirs is None or own[1] != theirs[1]:
            return {max(filter(None, [own, theirs]))}
        if other.derivations[theirs] <= self.derivations[theirs]:
            return {own}
        has_gone_on = self.derivations[own] <= other.derivations[own]
        return {theirs} if has_gone_on and not self.derivations[theirs] else {own, theirs}


class Bench:
    """An archive, its model, and the things that a user does to both."""

    def __init__(self, lab, name, chance, serials):
        self.lab, self.db, self.model = lab, lab.folder / f"{name}.duckdb", Model()
        self.chance, self.serials = chance, serials

    def ask(self, sql, *parameters):
        with reading(self.db) as connection:
            return connection.rows(sql, *parameters)

    def rig(self, area):
        return self.lab.write_rig(f"rig{area}.toml", "2 m2", f"{area} m2")

    def point(self, flow):
        [found] = self.ask("SELECT run, point FROM points WHERE hot_flow_kg_s = ?", flow)
        return found

    def any_run(self):
        return self.chance.choice(sorted(self.model.current.values()))

    def ingest(self):
        test, length, area = map(self.chance.choice, (TESTS, LENGTHS, AREAS))
        file = self.lab.write(f"{test}-{length}/log{test % 2}.csv", text_of(test, length))
        ingest(self.db, file, self.rig(area))
        self.model.derive(test, length, area)

    def reprocess(self):
        (test, length, _), area = self.any_run(), self.chance.choice(AREAS)
        reprocess(self.db, self.rig(area), select=Selection(runs=self.point(test)[:1]))
        self.model.derive(test, length, area)

    def exclude(self):
        test, length, _ = self.any_run()
        flow = self.chance.choice([None, *flows(test, length) * 2])
        run, point = self.point(flow or test)
        points = [point] if flow else []
        if (test, flow) in self.model.excluded():
            undo_exclusion(self.db, run, points)
            alike = (key for key, what in self.model.exclusions.items() if what == (test, flow))
            self.model.undone |= set(alike)
        else:
            exclude(self.db, run, points, reason=(reason := next(self.serials)))
            self.model.exclusions[reason] = test, flow

    def clean(self):
        day = self.chance.randint(1, 2)
        change = remove_cleaning if self.model.cleanings[day] % 2 else add_cleaning
        change(self.db, "plate", f"2024-03-0{day}")
        self.model.cleanings[day] += 1

    def fit(self):
        if usable := self.model.usable():
            document, points = {"mark": next(self.serials)}, load_points(self.db)
            save_fit(self.db, "plate", model="power", target="k", document=document, points=points)
            self.model.fits[document["mark"]] = usable

    def certify(self):
        if usable := self.model.usable():
            mark, points = next(self.serials), load_points(self.db)
            content = CertificateContent("pass", {"mark": mark}, mark.encode())
            issue_certificate(self.db, "plate", points=points, compose=lambda *_: content)
            last = max((number for number, _ in self.model.certificates.values()), default=0)
            self.model.certificates[mark] = last + 1, usable

    def merge(self, other):
        before, untouched = self.model, other.db.read_bytes()
        changed = merge(self.db, other.db).changed
        self.model = before.joined(other.model)
        assert changed == (self.model != before)
        for derivation in self.ask(f"{DERIVATIONS} WHERE NOT superseded GROUP BY run"):
            assert derivation in before.may_become_current(other.model, derivation[0])
            self.model.current[derivation[0]] = derivation
        assert not merge(self.db, other.db).changed
        assert other.db.read_bytes() == untouched

    def restore(self, other):
        """Write a backup of the other over this archive, which must lose nothing by it."""
        if other.model.joined(self.model) == other.model:
            backup(other.db, self.db)
            self.model = copy.deepcopy(other.model)
        else:
            with pytest.raises(OutputExistsError):
                backup(other.db, self.db, force=True)

    def check(self):
        model = self.model
        with reading(self.db) as db:
            assert Counter(db.rows(f"{DERIVATIONS} GROUP BY run, revision")) == model.derivations
            current = db.rows(f"{DERIVATIONS} WHERE NOT superseded GROUP BY run")
            assert sorted(current) == sorted(model.current.values())
            assert db.rows(f"SELECT {POINT} FROM points WHERE usable ORDER BY 1") == model.usable()
            assert db.scalar("SELECT count(*) FROM readings") == 5 * sum(n for _, n, _ in current)
            texts = {text_of(test, length).encode() for test, length, _ in model.derivations}
            stored = db.column("SELECT sha256 FROM private.sources ORDER BY 1")
            assert stored == sorted(hashlib.sha256(text).hexdigest() for text in texts)
            assert {b"".join(load_content(db, key).blocks()) for key in stored} == texts
            assert db.rows("SELECT reason, state = 'undone' FROM exclusions ORDER BY 1") == [
                (reason, reason in model.undone) for reason in sorted(model.exclusions)
            ]
            days = sorted(day for day, changes in model.cleanings.items() if changes % 2)
            assert db.column("SELECT day(cleaned_at) FROM cleanings") == days
            fits = db.rows(RESULTS.format(kind="fit", key="fit", trait="stale"))
            assert [(mark, points) for mark, _, points in fits] == sorted(model.fits.items())
            assert all(stale or points == model.usable() for _, stale, points in fits)
            issued = db.rows(
                RESULTS.format(kind="certificate", key="fingerprint", trait="r.certificate")
            )
            assert issued == [(mark, *rest) for mark, rest in sorted(model.certificates.items())]
            pdfs = db.column("SELECT decode(pdf) FROM private.certificates ORDER BY 1")
            assert pdfs == sorted(model.certificates)


# With equal end differences of 40 K, k is 2000 times the flow over the area.
AREA = "round(2000 * hot_flow_kg_s / k_w_m2k)"
POINT = f"hot_flow_kg_s, {AREA}"
DERIVATIONS = f"SELECT min(hot_flow_kg_s), count(*), min({AREA}) FROM point_history"
RESULTS = (
    f"SELECT document ->> 'mark', {{trait}}, list(({POINT}) ORDER BY hot_flow_kg_s) "
    "FROM {kind}s r JOIN {kind}_points USING ({key}) "
    "JOIN point_history USING (run, revision, point) GROUP BY ALL ORDER BY 1"
)
WORK = {"ingest": 4, "reprocess": 3, "exclude": 3, "certify": 2, "fit": 1, "clean": 1}
EXCHANGES = {"merge": 4, "restore": 2}


@pytest.fixture
def remembered_reductions(monkeypatch):
    """Validation takes most of an ingest's time, and is not what is tested here."""
    reduce_file, done = reduced_file.reduce_file, {}

    def reduce_once(path, rig, **options):
        key = Path(path).read_bytes(), rig.text
        if key not in done:
            done[key] = reduce_file(path, rig, **options)
        return done[key]

    for module in (reduced_file, reprocessing):
        monkeypatch.setattr(module, "reduce_file", reduce_once)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.usefixtures("remembered_reductions")
def test_nothing_is_ever_lost_or_doubled(empty, seed):
    chance, serials = random.Random(seed), (f"mark {number}" for number in count())
    benches = [Bench(empty, name, chance, serials) for name in "abc"]
    for bench in benches[:2]:
        bench.ingest()
        bench.certify()
    benches[2].restore(benches[0])
    weights = WORK | EXCHANGES
    for action in chance.choices(list(weights), list(weights.values()), k=STEPS):
        bench, other = chance.sample(benches, 2)
        print(bench.db.name, action, other.db.name * (action in EXCHANGES))
        getattr(bench, action)(*[other] * (action in EXCHANGES))
        bench.check()
