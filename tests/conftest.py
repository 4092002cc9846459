import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rastrum.batch.jobs import ONE_THREAD

os.environ.update(ONE_THREAD)
gc.set_threshold(100_000, 2, 2)  # as in a worker
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sample_pdf():
    """One page, two systems of six staves, sixteen bars. Its truth is beside it."""
    return Path(__file__).parent.parent / "corpus/samples/minuet.pdf"


@pytest.fixture(scope="session")
def real_pages():
    """The folder of the sets of real pages."""
    if not os.environ.get("RASTRUM_PAGES"):
        pytest.skip("RASTRUM_PAGES is not set")
    return Path(os.environ["RASTRUM_PAGES"])


def pytest_collection_finish():
    gc.freeze()  # every page ends with a collection, which need not search all the test modules
