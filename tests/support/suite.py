"""How the suite is shared between processes, which tests need a server, and what was skipped."""

import gc
import os
from collections import defaultdict

import pytest

# The slowest files start first, so that no process is left alone with one at the end. The first
# needs no sandbox, and so runs while the second builds it.
_SLOWEST_FIRST = (
    "tests/processes/test_faults.py",
    "tests/api/scopes/",
    "tests/services/simulation/",
    "tests/docs/",
    "tests/api/web/",
    "tests/processes/",
    "tests/deployment/",
    "tests/cli/",
    "tests/api/",
)
_SERVER_FIXTURES = {"valkey", "postgres", "database_url", "built_sandbox", "browser"}
_SERVER_CLASSES = {"Cluster", "Postgres", "Sandbox", "Server", "Valkey"}


def pytest_addoption(parser):
    parser.addoption(
        "--allow-skips",
        choices=["any", "real-data", "none"],
        default="any",
        help="Fail the run if any other test is skipped.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "server: starts a server, so `make check` leaves it out")
    config.pluginmanager.register(_Skips(config.getoption("allow_skips")))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, because tests of real processes often wait."""
    return (os.cpu_count() or 1) + 1


def _starts_a_server(item):
    imported = vars(item.module) if getattr(item, "module", None) else ()
    return _SERVER_FIXTURES.intersection(item.fixturenames) or _SERVER_CLASSES & set(imported)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _starts_a_server(item):
            item.add_marker("server")

    def rank(item):
        return [not item.nodeid.startswith(start) for start in _SLOWEST_FIRST]

    items.sort(key=rank)


def pytest_collection_finish():
    """Otherwise each full garbage collection walks every library and every collected test."""
    gc.freeze()


class _Skips:
    def __init__(self, allowed):
        self.allowed, self.by_reason = allowed, defaultdict(list)

    def pytest_collectreport(self, report):
        self.pytest_runtest_logreport(report)

    def pytest_runtest_logreport(self, report):
        if report.skipped and not hasattr(report, "wasxfail"):
            self.by_reason[report.longrepr[2].removeprefix("Skipped: ")].append(report.nodeid)

    def _is_allowed(self, reason):
        return self.allowed == "any" or (self.allowed == "real-data" and "FTR_REAL_DATA" in reason)

    def pytest_sessionfinish(self, session):
        if not all(map(self._is_allowed, self.by_reason)):
            session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        for reason, tests in self.by_reason.items():
            allowed = self._is_allowed(reason)
            title = f"{len(tests)} skipped" + ("" if allowed else ", which fails this run")
            terminalreporter.section(title, yellow=allowed, red=not allowed)
            terminalreporter.line("\n  ".join([reason, *sorted(tests)]))
