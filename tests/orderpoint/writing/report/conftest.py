from pathlib import Path

import pytest


@pytest.fixture
def open_report(browser):
    """Open `out/report.html`. An error, an alert or a request for anything else fails the test."""
    context, faults = browser.new_context(offline=True), []

    def open_(width=1280):
        address = Path("out/report.html").resolve().as_uri()
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_
    context.close()
    assert faults == []
