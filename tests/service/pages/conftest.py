from contextlib import closing

import pytest

from tests.service.serving import towns
from tests.service.sites import Site


@pytest.fixture
def site(tmp_path, request):
    scenario = getattr(request, "param", None) or towns(2)
    with closing(Site(tmp_path / "state", scenario)) as site:
        yield site


@pytest.fixture
def visit(browser, site):
    """Opens a page in another time zone than the service's, and says yes to every question.

    The test fails on a script's error, a request to another host, or a token in a URL.
    """
    contexts, faults = [], []

    def open_page(path, token, **options):
        def check(request):
            if not request.url.startswith(f"{site.url}/") or token in request.url.split("#")[0]:
                faults.append(request.url)

        contexts.append(browser.new_context(timezone_id="America/Denver", **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
        page.on("request", check)
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{site.url}{path}#token={token}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
