from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

_SLOW_FOLDERS = {"cluster", "sweep", "tracking"}


def pytest_collection_modifyitems(items):
    """The files that start clusters go first, so that no worker is left alone with them at the end."""
    items.sort(key=lambda item: item.path.parent.name not in _SLOW_FOLDERS)


@pytest.fixture(scope="session")
def shared() -> Path:
    """Other people's instances and sample files, which lie beside the checkout if at all."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "instances").is_dir():
        pytest.skip("the reference data is not beside the checkout")
    return folder
