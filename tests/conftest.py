import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def formats():
    """The folder of other projects' sample files, which is not ours to ship."""
    folder = os.environ.get("BITBAND_FORMATS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("other projects' sample files are absent: set BITBAND_FORMATS")
    return Path(folder)
