"""Another archive's fits and certificates into this one, resting on the same points as there."""

from collections import defaultdict
from collections.abc import Iterator

from ...notes import Note
from .counterparts import Counterparts, copy_rows
from .sql import Connection

_FITS = "SELECT fit, exchanger, model, target, hxlab_version, sha256(document) FROM private.fits"
_CERTIFICATES = """
WITH evidence AS (
    SELECT
        certificate_id,
        md5(string_agg(source_sha256 || point, ' ' ORDER BY source_sha256, point)) AS digest
    FROM private.certificate_points JOIN private.revisions USING (revision_id) GROUP BY ALL
)
SELECT
    certificate_id, certificate, exchanger, issued_at, decision, sha256(document), sha256(pdf),
    digest
FROM private.certificates LEFT JOIN evidence USING (certificate_id) ORDER BY 1
"""
# As the view private.usable_digests would give it for the points that were usable at the time.
_TRANSLATE_DIGESTS = """
WITH usable_then AS (
    SELECT fit, revision_id, position
    FROM {theirs}.private.fits JOIN {theirs}.private.fit_points USING (fit)
    JOIN {theirs}.private.points USING (revision_id, point)
    WHERE NOT partial
    UNION ALL
    SELECT fit, revision_id, position
    FROM {theirs}.private.fits JOIN {theirs}.private.usable_digests USING (exchanger)
    JOIN {theirs}.private.all_points USING (exchanger)
    WHERE partial AND digest = usable_digest AND usable
), translated AS (
    SELECT ($1::BIGINT[])[fit] AS fit, ($2::BIGINT[])[revision_id] AS revision_id, position
    FROM usable_then
)
UPDATE private.fits f SET
    usable_digest = (
        SELECT md5(string_agg(revision_id || ':' || position, ' ' ORDER BY revision_id, position))
        FROM translated t WHERE t.fit = f.fit
    ),
    overtaken = overtaken OR EXISTS (
        FROM private.fits own
        WHERE own.fit < $3 AND own.exchanger = f.exchanger AND own.fitted_at > f.fitted_at
    )
WHERE fit >= $3
"""


class FitMerge:
    """The fits that this archive lacks. They take the next numbers."""

    def __init__(self, ours: Connection, theirs: Connection, revisions: Counterparts) -> None:
        self._ours, self._theirs, self._revisions = ours, theirs, revisions
        self.fits = Counterparts.between(_fits(ours, {}), _fits(theirs, revisions.keys))

    def apply(self) -> None:
        """Store them. Each is stale unless the usable points here are those of its time."""
        if not (new := self.fits.new):
            return
        sides = self._ours, self._theirs
        copy_rows(*sides, "fits", new, fit=self.fits)
        copy_rows(*sides, "fit_points", new, fit=self.fits, revision_id=self._revisions)
        self._ours.execute(
            _TRANSLATE_DIGESTS.format(theirs=self._theirs.catalog),
            [self.fits.lookup(), self._revisions.lookup(), self.fits.arrivals[0]],
        )


def _fits(connection: Connection, keys: dict[int, int]) -> list[tuple[object, ...]]:
    points = defaultdict[int, set[object]](set)
    for fit, revision_id, point in connection.rows("FROM private.fit_points"):
        points[fit].add((keys.get(revision_id, revision_id), point))
    return [(*row, frozenset(points[row[0]])) for row in connection.rows(f"{_FITS} ORDER BY 1")]


class CertificateMerge:
    """The certificates that this archive lacks. Each keeps its number, even one that is taken."""

    def __init__(self, ours: Connection, theirs: Connection, revisions: Counterparts) -> None:
        self._ours, self._theirs, self._revisions = ours, theirs, revisions
        self.certificates = Counterparts.between(
            ours.rows(_CERTIFICATES), theirs.rows(_CERTIFICATES)
        )

    def apply(self, origin: str) -> None:
        """Store them, as having come from the archive called `origin`."""
        sides, keys = (self._ours, self._theirs), self.certificates
        copy_rows(*sides, "certificates", keys.new, certificate_id=keys, supersedes_id=keys)
        for table in ("certificate_points", "certificate_runs"):
            copy_rows(*sides, table, keys.new, certificate_id=keys, revision_id=self._revisions)
        self._ours.execute(
            "UPDATE private.certificates SET merged_from = coalesce(merged_from, ?) "
            "WHERE list_contains(?::BIGINT[], certificate_id)",
            [origin, keys.arrivals],
        )

    def notes(self) -> Iterator[Note]:
        """Once they are stored, tell where two certificates now compete."""
        ours, arrivals = self._ours, self.certificates.arrivals
        competing = "HAVING count(*) > 1 AND bool_or(list_contains(?::BIGINT[], c.certificate_id))"
        if shared := ours.column(
            f"SELECT certificate FROM private.certificates c GROUP BY 1 {competing} ORDER BY 1",
            arrivals,
        ):
            listed = ", ".join(map(str, shared[:12])) + (", …" if shared[12:] else "")
            yield Note(
                "number_shared",
                f"Certificates of different benches share the number{'s' * (len(shared) > 1)} "
                f"{listed}. Each keeps it; `hxlab list certificates` shows the fingerprints that "
                "tell them apart. A prefix for each bench, in its claim files, does so on paper.",
            )
        for number, corrections in ours.rows(
            "SELECT any_value(old.certificate), list(c.certificate ORDER BY c.certificate) "
            "FROM private.certificates c JOIN private.certificates old "
            f"ON old.certificate_id = c.supersedes_id GROUP BY c.supersedes_id {competing}",
            arrivals,
        ):
            yield Note(
                "superseded_twice",
                f"Certificate {number} was corrected on each bench, by certificates "
                f"{' and '.join(map(str, corrections))}. Check that the corrections agree.",
            )
