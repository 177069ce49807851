import sqlite3

from catalog import tables


def test_lists_tables():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE books (title)")
    assert tables(connection) == ["books"]
