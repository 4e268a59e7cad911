import os
from importlib.util import find_spec

import pytest

from benchmarks.browser import browser_path, headless_browser
from tests.pipeline.report.folders import case_folder, designed, odd_instance
from tests.pipeline.report.operator_case import operator_folder, operator_instance


@pytest.fixture(scope="package")
def browser():
    if not (browser_path() and find_spec("playwright")):
        reason = "the report's browser tests need playwright, and chromium on the PATH"
        if os.environ.get("OVERLAY_REQUIRE_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    with headless_browser() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens a folder's report. The test fails on any console error, and on any request but for a report."""
    context, faults = browser.new_context(), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on(
        "console", lambda message: message.type in ("error", "warning") and faults.append(message.text)
    )
    context.on("request", lambda request: _is_report(request.url) or faults.append(request.url))

    def open_report(folder, width=1366):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("[data-ready]")
        return page

    yield open_report
    context.close()
    assert faults == []


def _is_report(url):
    return url.startswith("file:") and url.partition("#")[0].endswith("/report.html")


@pytest.fixture(scope="package")
def odd_case(tmp_path_factory):
    instance = odd_instance()
    return case_folder(tmp_path_factory.mktemp("odd"), instance, designed(instance))


@pytest.fixture(scope="package")
def operator_cases(tmp_path_factory):
    """By routing."""
    return {
        each: operator_folder(tmp_path_factory.mktemp(each), operator_instance(each))
        for each in ("free", "igp")
    }
