"""The analyses that calibrate a rate model. Each is offered under Calibration and to `scenarios`."""

from ratesdesk.analyses._log_ou import LOG_OU

MODELS = {analysis.command: analysis for analysis in (LOG_OU,)}
