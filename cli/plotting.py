"""What the commands that take --plot share. matplotlib is loaded only if a plot is asked for."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_plot(path: Path | None, force: bool) -> None:
    """Refuse the place for a plot before any work is done, or anything is stored."""
    if path:
        from ..reports.plots.files import require_free_for_plot

        require_free_for_plot(path, force=force)


def save_plot(figure: "Figure", path: Path, force: bool) -> None:
    """Write a plot, and warn of what it cannot show."""
    from ..reports.plots.files import save_figure
    from ..reports.tables import tell

    tell(save_figure(figure, path, force=force))
