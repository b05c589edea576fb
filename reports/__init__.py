"""What people look at: terminal tables, the live view, plots, the report and the certificate."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from .documents.certificate import certify
    from .documents.data_sheet import write_data_sheet
    from .documents.html import report_archive, report_file
    from .exporting import export
else:
    # The logger prints through this package, and must not wait for matplotlib or pandas.
    __getattr__, __dir__, _ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "documents.certificate": ["certify"],
            "documents.data_sheet": ["write_data_sheet"],
            "documents.html": ["report_archive", "report_file"],
            "exporting": ["export"],
        },
    )

__all__ = ["certify", "export", "report_archive", "report_file", "write_data_sheet"]
