import pytest

from ratesdesk.core import parse_tenor, tenor_name

NAMES = {
    "ON": ["O/N", "ON", "Overnight", "WIBOR_ON", "1D"],
    "1W": ["1 WEEK", "euribor_1w", "7 days"],
    "3M": [
        "3M",
        "3 Mo",
        "3_month",
        "US0003M",
        "EURIBOR3MD=",
        "DTB3",
        "1/4 year",
        "EUR 3M",
        "DGS3MO",
        "3 Monate",
        "３ヶ月",
        "0.25 yrs",
        "RIFLGFCM03_N.B",
    ],
    "1Y": ["12M", "1 Yr", "a swap with    maturity of one year."],
    "18M": ["18M", "1.5Y", "1,5 Jahre", "1Y6M", "1Y 6M", "1 1/2 years", "1½Y"],
    "5Y": ["USSW5", "5Y Overnight Index Swap", "US5YT=RR", "USOSFR5 Curncy", "EUSA5 Curncy", "5 años", "5 ans"],
    "10Y": ["10-year", "10年", "DGS10", "Market yield at 10-year  constant maturity, quoted on investment basis"],
}


@pytest.mark.parametrize(("text", "name"), [(text, name) for name, texts in NAMES.items() for text in texts])
def test_tenors(text, name):
    assert tenor_name(parse_tenor(text)) == name


@pytest.mark.parametrize(
    "text",
    [
        "VALUE",
        "MED1",
        "Beta0",
        "2Y-10Y spread",
        "Rate on loans",
        "2020年",
        "10 Mortgages",
        "T10Y3M",
        "5y5y",
        "Volume (EUR 100m)",
        "Balance £5m",
        "FCMYGBAG10D",
    ],
)
def test_what_is_no_tenor(text):
    assert parse_tenor(text) is None
