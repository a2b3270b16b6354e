"""Run the command line in this process."""

from click.testing import CliRunner

from emucbench.cli import main


def invoke(*arguments):
    """An error that the command line does not handle passes through, and fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
