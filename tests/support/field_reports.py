"""A pytest plugin: with --field-reports, the run fails unless each report has a test that passed.

F1 to F34 are failures that users reported with related tools, and A1 to A10 what they asked for.
"""

import inspect
import re

import pytest

REPORTS = {*(f"F{k}" for k in range(1, 35)), *(f"A{k}" for k in range(1, 11))}
_CHECKS = re.compile(r"\bassert|\braises\(|\buntil\(")
_passed = set()


def pytest_addoption(parser):
    parser.addoption("--field-reports", action="store_true", help="require a pass for each")


def pytest_itemcollected(item):
    """As a property, which reaches this process from xdist's workers. An empty test gets none."""
    for mark in item.iter_markers("field_report"):
        if _CHECKS.search(inspect.getsource(item.function)):
            item.user_properties += [("field_report", name) for name in mark.args]


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        _passed.update(name for key, name in report.user_properties if key == "field_report")


def _missing(config):
    is_worker = hasattr(config, "workerinput")
    return sorted(REPORTS - _passed) if config.option.field_reports and not is_worker else []


def pytest_sessionfinish(session):
    if _missing(session.config) and session.exitstatus == pytest.ExitCode.OK:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    if missing := _missing(config):
        terminalreporter.write_line(f"No test passed for the field reports {', '.join(missing)}.")
