"""Every analysis, by its command."""

from ratesdesk.analyses._backtest import BACKTEST
from ratesdesk.analyses._balance_scenarios import BALANCE_SCENARIOS
from ratesdesk.analyses._balance_sheet import BALANCE_SHEET
from ratesdesk.analyses._breaks import BREAKS
from ratesdesk.analyses._cap import CAP
from ratesdesk.analyses._cap_backtest import CAP_BACKTEST
from ratesdesk.analyses._cap_book import CAP_BOOK
from ratesdesk.analyses._convergence import CONVERGENCE
from ratesdesk.analyses._curve import CURVE
from ratesdesk.analyses._curve_history import CURVE_HISTORY
from ratesdesk.analyses._import import IMPORT
from ratesdesk.analyses._market_cap import MARKET_CAP
from ratesdesk.analyses._model_cap import MODEL_CAP
from ratesdesk.analyses._models import MODELS
from ratesdesk.analyses._scenarios import SCENARIOS
from ratesdesk.analyses._score import SCORE
from ratesdesk.analyses._scorecard import SCORECARD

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
