import contextlib

import pytest

from benchmarks.browser import NoBrowser, chromium


@pytest.fixture(scope="package")
def browser():
    with contextlib.ExitStack() as stack:
        try:
            found = stack.enter_context(chromium())
        except NoBrowser as error:
            pytest.skip(str(error))
        yield found
