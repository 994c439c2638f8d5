"""Running the command line in the test's own process."""

import contextlib
import io
import shlex
import signal
from unittest import mock

from shopworn.cli import main


def run_command(line):
    """The exit status, standard output and standard error of `shopworn LINE`."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch("sys.argv", ["shopworn", *shlex.split(line, comments=True)]),
        mock.patch.object(signal, "signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as leaving:
            status = leaving.code
    return status, out.getvalue(), err.getvalue()
