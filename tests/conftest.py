import pytest

from driver import Galerkit


@pytest.fixture
def galerkit(tmp_path):
    return Galerkit(tmp_path)
