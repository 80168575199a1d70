"""The command line's options, which follow from the analyses and their settings."""

import argparse
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ratesdesk._version import __version__
from ratesdesk.analyses._registry import ANALYSES
from ratesdesk.analyses.calibration._models import MODELS
from ratesdesk.core._errors import InputError
from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._report import Note, warning
from ratesdesk.core._selection import Selection
from ratesdesk.core._settings import Field, Settings, fields_of
from ratesdesk.files._project_file import SUFFIX

_S = TypeVar("_S", bound=Settings)
FILES = ("file", "second_file")
_OF_POSITIONS = ("sheet", "date_order", "header_row", "decimal", "encoding")


def parse(words: list[str]) -> argparse.Namespace:
    """Its `task` is "analysis", or the name of another command."""
    return _parser().parse_args(_with_negative_lists_joined(words))


def _with_negative_lists_joined(words: list[str]) -> list[str]:
    """argparse would take the value in `--above -0.5,1` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1].startswith("--") and word[:1] == "-" and word[1:2] in tuple("0123456789."):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ratesdesk",
        usage="ratesdesk [FILE]\n       ratesdesk COMMAND FILE [options] [--out X.xlsx] [--json]",
        description="With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"RatesDesk {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="ratesdesk", required=True)

    def command(name: str, summary: str, **defaults: Any) -> argparse.ArgumentParser:
        # No abbreviations: one that works today would become ambiguous when an option is added.
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(**{"task": name, **defaults})
        return own

    for analysis in ANALYSES.values():
        own = command(analysis.command, analysis.summary, task="analysis", analysis=analysis)
        fewest = len(analysis.inputs) if analysis.fewest_inputs is None else analysis.fewest_inputs
        for number, role in enumerate(analysis.inputs):
            shape: dict[str, Any] = {"nargs": "?"} if number >= fewest else {}
            own.add_argument(FILES[number], metavar="FILE", help=f"{role}: a workbook or delimited text", **shape)
        if analysis.takes_curves:
            own.add_argument("curves", metavar="CURVE", nargs="+", help="the rates of each currency")
            own.add_argument("--curve-sheets", metavar="LIST", help="the sheet of each CURVE")
            for field in fields_of(ImportOptions):
                if field.name in _OF_POSITIONS:
                    own.add_argument(f"--positions-{field.flag[2:]}", help=f"as {field.flag} is for the curves")
        if len(analysis.inputs) > 1:
            own.add_argument("--second-sheet", metavar="SHEET", help="the sheet of the second FILE")
        if len(analysis.inputs) > 1 and analysis.takes_table:
            own.add_argument("--second-date-order", choices=("dmy", "mdy", "ymd"), help="the same for --date-order")
        elif len(analysis.inputs) > 1:
            own.add_argument("--second-aggregate", choices=("last", "mean"), help="the same for --aggregate")
        _add_output(own)
        own.add_argument("--project", metavar=f"X{SUFFIX}", help="add the run to this project, or start it")
        _add_settings(own, "settings", analysis.settings)
        if analysis.models == ("scorecard",):
            own.add_argument("--scorecard", metavar=f"X{SUFFIX}", required=True, help="the project that holds it")
            own.add_argument("--run", type=int, help="the number of its run. Default: the last scorecard")
        elif analysis.needs_calibration:
            models = analysis.models or tuple(MODELS)
            own.add_argument("--model", choices=models, default=models[0], help="the model to calibrate first")
            for model in models:
                _add_settings(own, f"calibrating {model}", MODELS[model].settings)
        for extra in analysis.extras:
            flag, names = "--" + extra.option.replace("_", "-"), "|".join(f"X{suffix}" for suffix in extra.buttons)
            own.add_argument(flag, metavar=names, type=Path, help=f"write {extra.contents} to this file")
        if len(analysis.inputs) > analysis.takes_table or analysis.takes_curves:
            _add_settings(own, "choosing data", Selection)
        if analysis.inputs:
            _add_settings(own, "reading the file", ImportOptions)

    own = command("rerun", "Repeat a project's saved runs, and report any difference.")
    own.add_argument("file", metavar="FILE", help="a project")
    own.add_argument("--refresh", action="store_true", help="read each data file again, with the saved choices")
    _add_output(own)
    own = command("samples", "Run the main job on the samples, and write one workbook.")
    own.add_argument("--out", metavar="X.xlsx", default="ratesdesk-samples.xlsx", help="default: %(default)s")
    command("self-test", "Run every analysis on the samples against known values, and open the window.")
    return parser


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="X.xlsx", help="write the result as a workbook")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _add_settings(parser: argparse.ArgumentParser, title: str, settings: type[Settings]) -> None:
    group = parser.add_argument_group(title)
    for field in fields_of(settings):
        if shared := parser._option_string_actions.get(field.flag):  # by models, which may mean different things by it
            if _help(field) not in (shared.help or ""):
                shared.help = f"{shared.help} When {title}: {_help(field)}"
            continue
        metavar = "|".join(field.choices) if field.choices else "LIST" if field.many else field.kind.__name__.upper()
        shape: dict[str, Any] = (
            {"action": argparse.BooleanOptionalAction} if field.kind is bool else {"metavar": metavar}
        )
        group.add_argument(field.flag, help=_help(field), **shape)


def _help(field: Field) -> str:
    default = field.blank.lower() if field.default in (None, ()) else field.text(field.default)
    unit = f" Unit: {field.unit}." * bool(field.unit)
    return f"{field.help}{unit} Default: {default or 'none'}.".replace("%", "%%")


def settings_of(options: argparse.Namespace, settings: type[_S]) -> _S:
    typed = ((field, getattr(options, field.name)) for field in fields_of(settings))
    return settings(**{f.name: own if f.kind is bool else f.parse(own) for f, own in typed if own is not None})


def doubts(options: argparse.Namespace, settings: type[Settings]) -> list[Note]:
    """The window refuses these. Scripts write lists without spaces, so here they are warnings."""
    found = (field.doubt(getattr(options, field.name) or "") for field in fields_of(settings))
    return [warning(f"{own} It was read as two.") for own in found if own]
