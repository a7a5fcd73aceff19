"""Real Chromium on the real processes. Any error in a window's console fails the test."""

import fcntl
import os
import re
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.support.processes import Sandbox
from tools.programs import CHROMIUM

DESKTOP = {"width": 1360, "height": 900}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


def chromium_path():
    """FTR_TEST_CHROMIUM, or one on the PATH, or else None for Playwright's own."""
    return os.environ.get("FTR_TEST_CHROMIUM") or CHROMIUM.find()


class Window:
    """One person's browser. Whatever it lacks, such as `get_by_role`, is its Playwright page's."""

    def __init__(self, browser, url, viewport=DESKTOP, **options):
        # Far from New Zealand, to show that times do not come from the browser's zone.
        self.context = browser.new_context(
            base_url=url, viewport=viewport, timezone_id="America/Chicago", **options
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.errors = []
        self.page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", self._alerted)

    def __getattr__(self, name):
        return getattr(self.page, name)

    def _alerted(self, dialog):
        self.errors.append(f"A script opened a dialog: {dialog.message}")
        dialog.dismiss()

    def visit(self, path):
        self.page.goto(path)
        return self.loaded()

    def loaded(self):
        expect(self.page.locator("#view h1")).to_be_visible()
        expect(self.page.locator(".loading, [aria-busy=true]")).to_have_count(0)
        return self

    def become(self, role):
        """Sign in through the sandbox bar."""
        with self.page.expect_response("**/oauth/token"):
            self.page.get_by_label("Sandbox role").select_option(role)
        expect(self.button("Sign out")).to_be_visible()
        return self.loaded()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def confirm(self, fields=None):
        """Fill the open dialog's fields by their labels, send it, and wait until it is accepted."""
        dialog = self.page.get_by_role("dialog")
        expect(dialog).to_be_visible()
        fill(dialog, fields or {})
        sent = dialog.element_handle()
        dialog.locator("button[type=submit]").click()
        self.page.wait_for_function("dialog => !dialog.open", arg=sent)

    def forgive(self, pattern):
        """Drop the errors that a test caused on purpose, such as by stopping the server."""
        self.errors[:] = [error for error in self.errors if not re.search(pattern, error)]


def fill(within, fields):
    for label, value in fields.items():
        control = within.get_by_label(re.compile(f"^{re.escape(label)}"))
        if isinstance(value, bool):
            control.set_checked(value)
        elif not isinstance(value, str):
            control.set_input_files(value)
        elif control.evaluate("control => control.localName") == "select":
            control.select_option(value)
        else:
            control.fill(value)


def csv_file(text, name="upload.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


# Playwright keeps an event loop running in this thread, so it must end before other tests start.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            # Emulating a graphics card costs more than drawing these pages without one.
            arguments = ["--disable-gpu", "--disable-software-rasterizer"]
            chromium = playwright.chromium.launch(executable_path=chromium_path(), args=arguments)
        except Error:
            if chromium_path():
                raise
            pytest.skip(CHROMIUM.advice)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def built_sandbox(tmp_path_factory):
    """The folder of a sandbox whose history has been played, for tests to copy.

    The run's processes share one. It is not kept for the next run, because its clock keeps going.
    """
    run = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run = run.parent
    with (run / "built-sandbox.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (run / "built-sandbox").exists():
            with Sandbox(tmp_path_factory.mktemp("building"), cold=True) as built:
                pass
            built.data.rename(run / "built-sandbox")
    return run / "built-sandbox"


def _copy_of(built, folder):
    shutil.copytree(built, folder / "sandbox", ignore=shutil.ignore_patterns("*.sock"))
    return Sandbox(folder)


@pytest.fixture
def sandbox(built_sandbox, tmp_path):
    """`ftr demo`, for this test alone."""
    with _copy_of(built_sandbox, tmp_path) as running:
        yield running


@pytest.fixture(scope="module")
def shared_sandbox(built_sandbox, tmp_path_factory):
    """`ftr demo`, for a module's tests that leave the clock alone."""
    with _copy_of(built_sandbox, tmp_path_factory.mktemp("shared")) as running:
        yield running


@pytest.fixture
def open_window(browser, request):
    """`open_window(sandbox, "/calendar", "operator")`. With no role, nobody is signed in."""
    if "sandbox" in request.fixturenames:
        # Started first, so that it stops last and no window loses its connection.
        request.getfixturevalue("sandbox")
    windows = []

    def open_window(server, path="/", role=None, **options):
        window = Window(browser, server.url, **options)
        windows.append(window)
        if role:
            window.visit("/").become(role)
        return window.visit(path)

    yield open_window
    errors = [error for window in windows for error in window.errors]
    for window in windows:
        window.context.close()
    assert errors == []
