"""A fit in words and tables, for the terminal, the dashboard and the HTML report alike."""

from analysis.report.document import write_report

__all__ = ["write_report"]
