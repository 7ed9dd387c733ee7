import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from satverify.clock import Clock
from satverify.engines import search

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compile the search once, before any test or worker needs it."""
    search.load(Clock())


@pytest.fixture(scope="session")
def data():
    """The folder of published ballots and graphs."""
    if not os.environ.get("SATVERIFY_DATA"):
        pytest.skip("SATVERIFY_DATA is not set")
    return Path(os.environ["SATVERIFY_DATA"]).resolve()
