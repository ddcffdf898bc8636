"""The ``linearity`` command."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from assayport.commands.common import analysis_command
from assayport.settings import Settings

if TYPE_CHECKING:
    from assayport.report import Report


class Package(StrEnum):
    """The two versions of the original."""

    LANCER = "lancer"
    DCVTESTKIT = "dcvtestkit"


def _column(text: str) -> Any:
    return typer.Option(help=text, metavar="NAME", rich_help_panel="Columns")


def register(app: typer.Typer) -> None:
    """Add the command."""

    @analysis_command(
        app,
        "linearity",
        example="assayport linearity demo-output/inputs/dilution-annotation.csv "
        "demo-output/inputs/dilution-signals.csv -o linearity-output",
    )
    def linearity(
        annotation: Annotated[
            Path,
            typer.Argument(
                help="One row for each sample, with its batch and concentration. Without SIGNALS, "
                "a long table with one row for each signal."
            ),
        ],
        signals: Annotated[
            Path | None,
            typer.Argument(help="One row for each sample, and one column for each curve."),
        ] = None,
        package: Annotated[
            Package,
            typer.Option(case_sensitive=False, help="Whose statistics and verdicts to give."),
        ] = Package.LANCER,
        details: Annotated[
            bool, typer.Option("--details", help="Add lancer's ADL and Kroll's test.")
        ] = False,
        pdf_curves: Annotated[
            int, typer.Option(min=0, metavar="N", help="The PDF shows the first N curves.")
        ] = 1000,
        signals_sheet: Annotated[
            str | None,
            typer.Option(
                metavar="NAME",
                help="The sheet of SIGNALS, if it is not that of --sheet.",
                rich_help_panel="Ambiguous input files",
            ),
        ] = None,
        sample_column: Annotated[
            list[str] | None, _column("Sample_Name by default. Repeat it to join on several.")
        ] = None,
        batch_column: Annotated[
            str | None, _column("Curve_Batch_Name or Dilution_Batch by default, if there is one.")
        ] = None,
        conc_column: Annotated[
            str | None, _column("Concentration or Dilution_Percent by default.")
        ] = None,
        curve_column: Annotated[
            str | None, _column("Of a long table: Curve_Name or Transition_Name by default.")
        ] = None,
        signal_column: Annotated[
            str | None, _column("Of a long table: Signal or Area by default.")
        ] = None,
        *,
        settings: Settings,
    ) -> "Report":
        """Tell which dilution curves are linear, as lancer or DCVtestkit do."""
        from assayport.workflows.linearity import run_linearity

        return run_linearity(
            annotation,
            signals,
            package=package.value,
            details=details,
            pdf_curves=pdf_curves,
            signals_sheet=signals_sheet,
            sample_column=sample_column or None,
            batch_column=batch_column,
            conc_column=conc_column,
            curve_column=curve_column,
            signal_column=signal_column,
            settings=settings,
        )
