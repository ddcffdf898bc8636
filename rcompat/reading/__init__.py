"""The one reader of users' tables, in whatever form a laboratory saved them."""

from rcompat.reading.decoding import read_text
from rcompat.reading.options import file_format
from rcompat.reading.table import read_table
from rcompat.reading.workbook import Workbook

__all__ = ["Workbook", "file_format", "read_table", "read_text"]
