"""Fixtures for everything that needs the server. Each test process starts a PostGIS and a Redis of its own."""

import gc
import shutil
from unittest.mock import patch

import pytest
from django.db import transaction

_SLOW_PLACES = {"whole", "real", "releases", "hailsite", "sources", "test_access", "test_demo"}
_SLOW_FIXTURES = {"browser", "transactional_db", "tasks_run"}  # the last one measures whole volumes


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        reads_real_files = "real" in item.function.__code__.co_names or "real" in item.path.stem
        if (
            {item.path.parent.name, item.path.stem} & _SLOW_PLACES
            or _SLOW_FIXTURES & set(item.fixturenames)
            or reads_real_files
        ):
            item.add_marker("slow")


@pytest.hookimpl(trylast=True, specname="pytest_collection_modifyitems")
def pytest_start_with_whole_servers(items):
    """Their files take minutes each. At the end of a run, one of them would keep the other cores waiting."""
    items.sort(key=lambda item: item.path.parent.name != "whole")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk all the code and every test
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    from hailsite.celery import app
    from hailsite.stack import postgres, redis

    app.loader.import_default_modules()
    with patch.dict(postgres.SETTINGS, fsync="off", full_page_writes="off"):  # nothing here outlives the run
        services = [postgres.start(), redis.start()]
    yield
    for service in services:
        service.stop()


@pytest.fixture
def tasks_run(db, monkeypatch):
    """Runs what waits for a commit, queued tasks above all, when the outermost block of the product's own ends.

    The test's transaction never commits. This gives the same order of events without emptying tables afterwards.
    """
    from products.common.tasks import broker

    broker().flushdb()  # a command that an earlier test ran may have left messages
    connection = transaction.get_connection()
    depth = len(connection.atomic_blocks)
    leave, on_commit = transaction.Atomic.__exit__, connection.on_commit

    def run_due():
        while len(connection.atomic_blocks) == depth and connection.run_on_commit:
            connection.run_on_commit.pop(0)[1]()

    def leave_and_run(self, *error):
        leave(self, *error)
        run_due()

    def add_and_run(function, robust=False):
        on_commit(function, robust)
        run_due()

    if depth:
        monkeypatch.setattr(transaction.Atomic, "__exit__", leave_and_run)
        monkeypatch.setattr(connection, "on_commit", add_and_run)


@pytest.fixture
def client_as(db):
    """client_as(role) is a logged-in client; with token=True it sends a token instead."""
    from rest_framework.test import APIClient

    from products.accounts.models import Token, User

    def make(role, token=False):
        user, client = User.named(role, role), APIClient()
        if token:
            client.credentials(HTTP_AUTHORIZATION=f"Token {Token.issue(user, role)}")
        else:
            client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return make


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def open_page(browser):
    """open_page(base_url, …) is a Chromium page. The test fails on a console error or a request to another server.

    A test that provokes an error on purpose takes it out of `page.problems`.
    """
    pages = []

    def make(base_url, *, phone=False, language="en", size=(1440, 860), **options):
        viewport = dict(zip(("width", "height"), (390, 800) if phone else size, strict=True))
        context = browser.new_context(base_url=base_url, viewport=viewport, has_touch=phone, locale=language, **options)
        page = context.new_page()
        page.problems = problems = []
        local = (base_url, "data:", "blob:")
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith(local) or problems.append(request.url))
        pages.append(page)
        return page

    yield make
    problems = [problem for page in pages for problem in page.problems]
    for page in pages:
        page.context.close()
    assert not problems


@pytest.fixture
def page_as(live_server, transactional_db, open_page, client_as):
    """page_as(role, phone=…, language=…) is a page on the test database; a role of None is not logged in."""

    def make(role, **options):
        page = open_page(live_server.url, **options)
        if role:
            session = client_as(role).cookies["sessionid"].value
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        return page

    return make
