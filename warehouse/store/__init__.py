"""The file: its connection, migrations and views, and the versions, side tables and runs in it."""
