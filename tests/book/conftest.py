import pytest

from scripts.browser import chromium


@pytest.fixture(scope="session")
def headless():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(headless):
    with headless.new_context(viewport={"width": 1280, "height": 900}) as context:
        yield context.new_page()
