"""Best known results: the folder that holds them, and how a run's result gets in."""

from emucbench.records.book import Book
from emucbench.records.entering import Changes, enter

__all__ = ["Book", "Changes", "enter"]
