"""A session as one self-contained HTML file."""

from bci_online.evaluation.report.document import write_report

__all__ = ["write_report"]
