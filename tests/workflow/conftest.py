import pytest

from tests.helpers import as_csv, weekly


@pytest.fixture
def rates(csv):
    """Writes the first weeks of one simulated history, always under the same name unless another is given."""
    return lambda weeks, name="rates.csv": csv(as_csv(weekly(weeks)), name)


@pytest.fixture
def project(tmp_path):
    return tmp_path / "month.rdesk"
