"""The audit of one-factor models in van Deventer's appendix, in words."""

from typing import NamedTuple

from ratesdesk.analyses.common import Section
from ratesdesk.core import Table, count, text_column
from ratesdesk.quant.models import (
    LaterComponents,
    LaterFactors,
    NegativeRates,
    NormalityRejections,
    OneFactorAudit,
    RateRegimes,
    Twists,
)

_ONE_FACTOR = "Only one factor was fitted."


class _Answer(NamedTuple):
    contradicted: bool | None  # None where the data cannot say
    evidence: str

    @property
    def verdict(self) -> str:
        if self.contradicted is None:
            return "Cannot say"
        return "Contradicted" if self.contradicted else "Not contradicted"


class _Claim(NamedTuple):
    text: str
    models: str  # those that make it
    answer: _Answer


def audit_section(audit: OneFactorAudit) -> Section:
    claims = (
        _Claim("Rates cannot be negative", "CIR, BDT, Black-Karasinski", _negative_rates(audit.negative_rates)),
        _Claim("All yields move the same way", "All", _twists(audit.twists)),
        _Claim("Yields and changes are normal", "Vasicek, Ho-Lee, Hull-White", _normality(audit.normality)),
        _Claim("Only the first factor matters", "All", _later_factors(audit.later_factors)),
        _Claim("Other factors add next to nothing", "All", _later_components(audit.later_components)),
        _Claim("One factor with regimes is enough", "Regime models", _rate_regimes(audit.rate_regimes)),
    )
    columns = (
        text_column("claim", "A one-factor model implies", (claim.text for claim in claims)),
        text_column("verdict", "Verdict", (claim.answer.verdict for claim in claims)),
        text_column("evidence", "Evidence", (claim.answer.evidence for claim in claims)),
        text_column("models", "Models", (claim.models for claim in claims)),
    )
    contradicted = sum(1 for claim in claims if claim.answer.contradicted)
    finding = f"The data contradict {contradicted} of the {len(claims)} claims of one-factor models"
    if audit.later_components is not None:
        finding += f"; the best single factor holds {1 - audit.later_components.share_of_variance:.0%} of the variance"
    return Section(tables=(Table("audit", "One-factor audit", columns),), finding=f"{finding}.")


def _negative_rates(negative: NegativeRates) -> _Answer:
    if not negative.dates:
        return _Answer(negative.contradicts, "No quote is negative.")
    return _Answer(negative.contradicts, f"Some quote is negative on {count(negative.dates, 'date')}.")


def _twists(twists: Twists) -> _Answer:
    return _Answer(twists.contradicts, f"The curve twists on {twists.share_of_dates:.0%} of dates.")


def _normality(rejections: NormalityRejections | None) -> _Answer:
    if rejections is None:
        return _Answer(None, "There are too few separate quarters to test.")
    evidence = (
        f"On separate quarters, three tests reject normal yields at {rejections.yields} and changes at "
        f"{rejections.changes} of {rejections.maturities_tested} maturities."
    )
    return _Answer(rejections.contradicts, evidence)


def _later_factors(later: LaterFactors | None) -> _Answer:
    if later is None:
        return _Answer(None, _ONE_FACTOR)
    evidence = f"A later factor is significant for {later.share_of_forwards:.0%} of the forwards"
    if later.within_rounding:
        evidence += ", but is no larger than rounding"
    return _Answer(later.contradicts, f"{evidence}.")


def _later_components(later: LaterComponents | None) -> _Answer:
    if later is None:
        return _Answer(None, "There are too few changes for principal components.")
    return _Answer(later.contradicts, f"Components after the first hold {later.share_of_variance:.0%} of the variance.")


def _rate_regimes(regimes: RateRegimes | None) -> _Answer:
    if regimes is None:
        return _Answer(None, _ONE_FACTOR)
    evidence = (
        f"With three regimes by the level of rates, its median R² is {regimes.one_factor_r2:.2f}; all factors give "
        f"{regimes.all_factors_r2:.2f}."
    )
    return _Answer(regimes.contradicts, evidence)
