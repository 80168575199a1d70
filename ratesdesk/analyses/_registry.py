"""Every analysis, by its command."""

from ratesdesk.analyses._import import IMPORT
from ratesdesk.analyses.balance._balance_scenarios import BALANCE_SCENARIOS
from ratesdesk.analyses.balance._balance_sheet import BALANCE_SHEET
from ratesdesk.analyses.calibration._backtest import BACKTEST
from ratesdesk.analyses.calibration._breaks import BREAKS
from ratesdesk.analyses.calibration._models import MODELS
from ratesdesk.analyses.caps._cap import CAP
from ratesdesk.analyses.caps._cap_backtest import CAP_BACKTEST
from ratesdesk.analyses.caps._cap_book import CAP_BOOK
from ratesdesk.analyses.caps._market_cap import MARKET_CAP
from ratesdesk.analyses.caps._model_cap import MODEL_CAP
from ratesdesk.analyses.credit._score import SCORE
from ratesdesk.analyses.credit._scorecard import SCORECARD
from ratesdesk.analyses.curves._convergence import CONVERGENCE
from ratesdesk.analyses.curves._curve import CURVE
from ratesdesk.analyses.curves._curve_history import CURVE_HISTORY
from ratesdesk.analyses.scenarios._scenarios import SCENARIOS

CAPS = (CAP, CAP_BOOK, CAP_BACKTEST, MARKET_CAP, MODEL_CAP)
ANALYSES = {
    analysis.command: analysis
    for analysis in (
        IMPORT,
        CURVE,
        CURVE_HISTORY,
        CONVERGENCE,
        BREAKS,
        *MODELS.values(),
        BACKTEST,
        SCENARIOS,
        *CAPS,
        SCORECARD,
        SCORE,
        BALANCE_SHEET,
        BALANCE_SCENARIOS,
    )
}
