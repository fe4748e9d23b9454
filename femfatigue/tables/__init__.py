"""Tables as people save them, in CSV or .xlsx: the one reader and writer behind every command."""

from femfatigue.tables.cells import DecimalMark
from femfatigue.tables.columns import COLUMNS_HELP, Column, Columns, Told
from femfatigue.tables.kinds import Kind, ReadTable
from femfatigue.tables.reader import read_table
from femfatigue.tables.table import Table
from femfatigue.tables.writer import write_table

__all__ = [
    "COLUMNS_HELP",
    "Column",
    "Columns",
    "DecimalMark",
    "Kind",
    "ReadTable",
    "Table",
    "Told",
    "read_table",
    "write_table",
]
