"""The model that a command rests on: a saved run, or one that it calibrates first."""

import argparse
from collections.abc import Mapping

from ratesdesk.analyses import ANALYSES
from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.commands._saved_runs import saved_run
from ratesdesk.commands._setting_options import add_settings, flag_of, settings_of, typed_values
from ratesdesk.core import Dataset, ImportOptions, InputError, Job, Run, Selection, fields_of
from ratesdesk.files.projects import SUFFIX


def add_model(parser: argparse.ArgumentParser, needed: Input) -> None:
    can_calibrate = needed.kind == Kind.RATE_MODEL
    parser.add_argument(
        flag_of(needed.name),
        metavar=f"X{SUFFIX}",
        required=not can_calibrate,
        help=f"the project that holds the {needed.kind} to use",
    )
    parser.add_argument("--run", type=int, help=f"the number of its run. Default: the last {needed.kind}")
    if can_calibrate:
        text = f"the model to calibrate first. Default: {needed.runs_of[0]}"
        parser.add_argument("--model", choices=needed.runs_of, help=text)
        for model in needed.runs_of:
            add_settings(parser, f"calibrating {model}", ANALYSES[model].settings)


def saved_model(options: argparse.Namespace, needed: Input, has_files: bool) -> Run | None:
    """The run that the options name, if they name one."""
    flag = flag_of(needed.name)
    if not (project := getattr(options, needed.name)):
        if options.run is not None:
            raise InputError(f"--run is the number of a run in the project that {flag} names. Give both.")
        return None
    if needed.kind == Kind.RATE_MODEL:
        unused = _options_of_other_models(options, needed, None)
        if options.model:
            unused.insert(0, "--model")
        if not options.analysis.data_inputs:
            if has_files:
                unused.insert(0, "A FILE")
            unused += [flag_of(name) for kind in (Selection, ImportOptions) for name in typed_values(options, kind)]
        if unused:
            raise InputError(f"{unused[0]} is for calibrating, and {flag} names a model that is calibrated already.")
    return saved_run(project, needed, options.run)


def calibrating(options: argparse.Namespace, needed: Input, read: Mapping[str, tuple[Dataset | Run, ...]]) -> Job:
    """The job that calibrates the model: on the command's files or, if it has data of its own, on its first curve's."""
    analysis: Analysis = options.analysis
    model = ANALYSES[options.model or needed.runs_of[0]]
    if stray := _options_of_other_models(options, needed, model):
        raise InputError(f"{stray[0]} is not an option of the model {model.command}.")
    if analysis.data_inputs:
        first = next(read[curves.name][0] for curves in analysis.data_inputs if curves.kind == Kind.CURVE)
        data = [first.job.datasets[0] if isinstance(first, Run) else first]
    else:
        data = [item for items in read.values() for item in items if isinstance(item, Dataset)]
    if not sum(not wanted.optional for wanted in model.inputs) <= len(data) <= len(model.inputs):
        files = ("no FILE", "one FILE", "one FILE or two")[len(model.inputs)]
        raise InputError(f"The model {model.command} takes {files}.")
    inputs = {wanted.name: dataset for wanted, dataset in zip(model.inputs, data, strict=False)}
    return Job.of(model.command, settings_of(options, model.settings).to_plain(), **inputs)


def _options_of_other_models(options: argparse.Namespace, needed: Input, model: Analysis | None) -> list[str]:
    """The flags that were given, and that neither the analysis nor that model has."""
    used = {field.name for analysis in (model, options.analysis) if analysis for field in fields_of(analysis.settings)}
    fields = (field for other in needed.runs_of for field in fields_of(ANALYSES[other].settings))
    return [field.flag for field in fields if field.name not in used and getattr(options, field.name) is not None]
