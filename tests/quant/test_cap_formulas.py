from datetime import date

import numpy as np
import pytest
from pytest import approx

from ratesdesk import InputError
from ratesdesk.quant import bachelier_caplet, black_caplet
from ratesdesk.quant.caps._schedule import schedule


def test_a_negative_forward_needs_a_shift():
    with pytest.raises(InputError, match=r"one is -0\.4%") as refusal:
        black_caplet(-0.004, 0, 1, 0.2)
    assert (refusal.value.setting, refusal.value.suggestion) == ("shift", 2)
    assert 1e6 * black_caplet(-0.004, 0, 1, 0.2, shift=0.02) == approx(237.19, abs=0.005)


@pytest.mark.parametrize("formula", [black_caplet, bachelier_caplet])
@pytest.mark.parametrize("volatility", [0, 0.01, 3])
def test_a_caplet_that_is_already_fixed_is_certain(formula, volatility):
    assert 1e6 * 0.25 * 0.99 * formula(0.05, 0.04, 0, volatility) == approx(2_475)
    assert formula(-0.01, 0, -0.1, volatility, floorlet=True) == approx(0.01)


def test_both_formulas_equal_quantlib_s(ql):
    rng = np.random.default_rng(1)
    for forward, strike, years, volatility in rng.uniform([-0.015, -0.019, 0.01, 0.01], [0.1, 0.15, 30, 1.5], (500, 4)):
        for kind, floorlet in ((ql.Option.Call, False), (ql.Option.Put, True)):
            black = ql.blackFormula(kind, strike, forward, volatility * years**0.5, 1, 0.02)
            normal = ql.bachelierBlackFormula(kind, strike, forward, volatility / 50 * years**0.5)
            assert black_caplet(forward, strike, years, volatility, shift=0.02, floorlet=floorlet) == approx(
                black, abs=1e-14
            )
            assert bachelier_caplet(forward, strike, years, volatility / 50, floorlet=floorlet) == approx(
                normal, abs=1e-14
            )


def test_dates_are_counted_from_the_anchor_and_then_rolled():
    def edges(*more):
        return schedule(np.datetime64("2006-08-30"), np.datetime64("2008-08-30"), 6, *more).astype(str).tolist()

    assert edges("none", ())[1:] == ["2007-02-28", "2007-08-30", "2008-02-29", "2008-08-30"]
    assert edges("modified-following", [date(2007, 8, 30)])[2:] == ["2007-08-31", "2008-02-29", "2008-08-29"]
    assert edges("following", ())[-1] == "2008-09-01"
