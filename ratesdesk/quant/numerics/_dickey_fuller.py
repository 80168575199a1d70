"""The distribution of the t-ratio of mean reversion when the series is in truth a random walk."""

DICKEY_FULLER_5_PCT = -2.86  # with a constant, in large samples


def dickey_fuller_p_value(t_ratio: float) -> float:
    """MacKinnon's approximate p-value, for a regression with a constant."""
    from statsmodels.tsa.adfvalues import mackinnonp  # slow to import

    return float(mackinnonp(t_ratio))
