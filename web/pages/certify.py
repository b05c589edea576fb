"""A claim is decided as it is typed; then its certificate is drafted and issued."""

from collections.abc import Callable
from functools import partial

from ...errors import InputError
from ...reports.documents.certificate import certify
from ...reports.summaries.certificate import decision_summary, failure
from ...sizing.certification.claim import parse_claim
from ...workflows.certification import Certification, decide
from ...workflows.settings_files import new_claim
from .. import fields
from ..folder import CERTIFICATES, inside
from ..form import SettingsForm
from ..panel import Panel
from ..parts import (
    box,
    button,
    card,
    confirmed,
    download_link,
    folded,
    hint,
    link,
    show_failure,
    show_notes,
    show_summary,
    text,
)
from ..regime_fields import (
    FOULINGS,
    OpenedFile,
    draw_file_choice,
    draw_regimes,
    draw_saving,
    open_settings,
)
from ..results import ONE_FIGURE_AT_A_TIME
from ..visit import Visit, address

_RULES = ("guarded", "simple", "conditional")
_PARTICULARS = {
    "laboratory": "Laboratory",
    "customer": "Customer",
    "signatory": "Signatory",
    "signatory_role": "Signatory's role",
    "prefix": "Number's prefix",
    "site": "Test site",
    "received": "Received on",
    "condition": "Item's condition",
    "sampling": "Sampling",
    "deviations": "Deviations",
}
_EXAMPLES = dict.fromkeys(("laboratory", "customer", "signatory"), "needed") | {
    "received": "as in 2026-03-02"
}
_FOR_GOOD = "Issue this certificate? It takes the next number and stays on record for good."


def page(visit: Visit) -> None:
    text("h1", "Certify")
    opened = Panel(visit, partial(_Certifying, visit), follows_units=False)
    opened.show(lambda: open_settings(visit, "claim", lambda _: new_claim()), "Opening")


def _draw_form(form: SettingsForm) -> None:
    with box("fields"):
        rule = str(form["claim", "rule"] or _RULES[0])
        fields.choice("Decision rule", _RULES, rule, partial(form.set, ["claim", "rule"]))
        form.entry("Share to reach", "claim", "share", example="95 %", usual=["95 %", "100 %"])
        form.entry("Fouling", "claim", "fouling", example="none", usual=FOULINGS)
    draw_regimes(form)
    with box("group stack"):
        text("h3", "On the certificate")
        with box("fields"):
            for key, label in _PARTICULARS.items():
                form.entry(label, "certificate", key, example=_EXAMPLES.get(key, ""))


class _Certifying:
    def __init__(self, visit: Visit, opened: OpenedFile) -> None:
        self._visit = visit
        if not opened.exchangers:
            hint("A claim is decided from stored tests, and the archive has none yet.")
            link("Import a file", address("import"))
            return
        visit.query["exchanger"] = visit["exchanger"] or opened.exchangers[0]
        with box("halves"):
            with card("Claim"):
                with box("line"):
                    changed = fields.remembered(visit, "exchanger", self._decide)
                    fields.choice("Exchanger", opened.exchangers, visit["exchanger"], changed)
                    draw_file_choice(visit, opened)
                self._form = SettingsForm(
                    opened.name, opened.text, _draw_form, self._decide, is_saved=opened.is_saved
                )
                draw_saving(visit, self._form)
            with box("stack"):
                with card("Certificate"):
                    self._draw_actions()
                with card("Decision"):
                    self._decision = Panel(visit, self._draw_decision, name="Decision")
        self._decide()

    def _decide(self) -> None:
        name, claim, exchanger = self._form.name, self._form.text, self._visit["exchanger"]
        self._decision.show(
            lambda: decide(self._visit.db, parse_claim(claim, name), exchanger), "Deciding"
        )

    def _draw_decision(self, done: Certification) -> None:
        units, assessment = self._visit.units, done.assessment
        mark = "✓" if assessment.accepted else "✕"
        text("p", f"{mark} Decision: {assessment.decision}").classes("verdict").props("role=status")
        if not assessment.accepted:
            show_failure(failure(assessment, units))
        show_summary(decision_summary(done, units), units)
        show_notes(done.notes)

    def _draw_actions(self) -> None:
        def issue() -> None:
            written.act(self._writing(draft=False), "Deriving all again, and issuing")

        with box("line"):
            button("Draft", lambda: written.act(self._writing(draft=True), "Typesetting"))
            button("Issue", confirmed(_FOR_GOOD, "Issue it", issue), chief=True)
            hint("Either saves the claim file first. A draft takes no number.")
        with folded("If it corrects an earlier certificate"), box("line"):
            self._supersedes = fields.entry("Its number in the archive", "", example="as in 1")
            self._reason = fields.entry("Why it is corrected", "").classes("wide")
            self._mark = fields.entry("Its fingerprint", "", example="if its number is shared")
        written = Panel(self._visit, self._draw_written, name="Certificate")

    def _writing(self, *, draft: bool) -> Callable[[], Certification]:
        visit, save = self._visit, self._form.saving()
        name, claim_text = self._form.name, self._form.text
        number, reason = (self._supersedes.value or "").strip(), self._reason.value or None
        exchanger, units, mark = visit["exchanger"], visit.units, self._mark.value or None

        def work() -> Certification:
            if number and not number.isdecimal():
                raise InputError(
                    f'"{number}" is not a certificate\'s number. See the Archive page.'
                )
            claim = parse_claim(claim_text, name)
            save()
            with ONE_FIGURE_AT_A_TIME:
                return certify(
                    visit.db,
                    claim,
                    exchanger=exchanger,
                    out=inside(CERTIFICATES),
                    units=units,
                    draft=draft,
                    supersedes=int(number) if number else None,
                    reason=reason,
                    fingerprint=mark,
                )

        return work

    def _draw_written(self, done: Certification) -> None:
        self._visit.remember(file=self._form.name)
        if done.pdf is None:
            show_failure(failure(done.assessment, self._visit.units))
            return
        said = f"Certificate {done.number} is issued." if done.number else "The draft is ready."
        text("p", said).classes("verdict").props("role=status")
        with box("line"):
            for path in filter(None, [done.pdf, done.bundle]):
                download_link(path)
