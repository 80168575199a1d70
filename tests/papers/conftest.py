import pytest

from tests.shared_readings import share_readings


@pytest.fixture(autouse=True)
def shared_readings(monkeypatch):
    share_readings(monkeypatch)
