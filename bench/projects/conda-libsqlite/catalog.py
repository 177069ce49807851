def tables(connection):
    rows = connection.execute('SELECT name FROM sqlite_master WHERE type = "table"')
    return [name for (name,) in rows]
