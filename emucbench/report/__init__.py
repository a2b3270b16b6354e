"""The HTML report, and its figures as files for a paper."""

from emucbench.report.export import write_figures
from emucbench.report.page import write_report

__all__ = ["write_figures", "write_report"]
