"""The ``dose-response`` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from assayport.commands.common import analysis_command
from assayport.settings import Settings

if TYPE_CHECKING:
    from assayport.report import Report

_FILE_HELP = "A table with one row for each sample and precursor, peptide or protein."
_FILTER_HELP = (
    "post marks and ranks the hits; pre first removes incomplete curves; none only fits. "
    "By default post."
)
_EXAMPLE = (
    "assayport dose-response demo-output/inputs/dose-response.csv --sample sample "
    "--grouping peptide --response intensity --dose dose --retain protein --corrected"
)


def _column(text: str) -> Any:
    return typer.Option(help=text, metavar="COLUMN", rich_help_panel="Columns")


def register(app: typer.Typer) -> None:
    """Add the command."""

    @analysis_command(app, "dose-response", example=_EXAMPLE)
    def dose_response(
        file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE_HELP)],
        sample: Annotated[str | None, _column("The samples' names; by default sample.")] = None,
        grouping: Annotated[str | None, _column("The curves' names; by default peptide.")] = None,
        response: Annotated[str | None, _column("The responses; by default intensity.")] = None,
        dose: Annotated[str | None, _column("The doses; by default dose.")] = None,
        retain: Annotated[
            list[str] | None, _column("Carry it into the result; may repeat.")
        ] = None,
        filter: Annotated[str | None, typer.Option(metavar="NAME", help=_FILTER_HELP)] = None,
        unit: Annotated[str | None, typer.Option(help="The doses' unit, for the figures.")] = None,
        *,
        settings: Settings,
    ) -> "Report":
        """Fitted and ranked dose-response curves for a whole proteome (protti).

        Without --corrected the numbers are R's, whose search often stops short or fails.
        --corrected gives the best fit within bounds, with an interval for the EC50.
        """
        from assayport.workflows.dose_response import run_dose_response

        return run_dose_response(
            file,
            sample=sample,
            grouping=grouping,
            response=response,
            dose=dose,
            retain=retain,
            filter=filter,
            unit=unit,
            settings=settings,
        )
