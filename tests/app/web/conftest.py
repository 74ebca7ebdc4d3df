import pytest

from tests.app.browser import FirefoxTab, chromium_tab, firefox_tab
from tests.app.web.visitor import Visitor


@pytest.fixture(scope="package", params=[chromium_tab, firefox_tab], ids=["chromium", "firefox"])
def tab(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("browser")) as tab:
        yield tab


@pytest.fixture
def in_one_browser(tab):
    """For a long test of what no browser can change."""
    if not isinstance(tab, FirefoxTab):
        pytest.skip("it runs in Firefox")


@pytest.fixture
def visitor(tab, service_url):
    """At a page that has kept nothing, and that must not complain."""
    tab.resize(1200, 700)
    tab.complaints.clear()
    yield Visitor(tab, service_url)
    # A form that is still loading would store itself again.
    tab.call("() => { sessionStorage.clear(); Storage.prototype.setItem = () => {} }")
    assert tab.complaints == []
