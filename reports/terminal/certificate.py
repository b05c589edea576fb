"""A decision on the terminal."""

from ...workflows.certification import Certification
from ..documents.certificate_content import decision_table
from ..summaries.certificate import decision_summary
from ..tables import OutputFormat, print_as, print_parts
from ..units import UnitSystem


def print_certification(done: Certification, output: OutputFormat, units: UnitSystem) -> None:
    """Print the decision in each regime, and what was written."""
    regimes, _ = decision_table(done.assessment)
    print_as(done, regimes, output, lambda: print_parts(decision_summary(done, units), units))
