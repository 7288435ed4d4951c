"""The tests of what ``make site`` built. They take minutes: ``make test-browser`` runs them."""

import pytest
from lite_driver import SITE, first_visit


@pytest.fixture(scope="session")
def published():
    if not (SITE / "lite").is_dir():
        pytest.fail(f"{SITE} has no browser edition: run `make site`")
    return SITE.resolve()


@pytest.fixture
def visit(browser, published):
    with first_visit(browser, published) as visit:
        yield visit
