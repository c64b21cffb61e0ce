"""Real SQL engines. Each takes a table and an expression, and gives the expression's value for every row."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

_TYPES = {"f": "double precision", "i": "bigint", "b": "boolean", "M": "timestamp", "m": "interval"}


def on_sqlite(table, expression):
    durations = {name: table[name].dt.total_seconds() for name in table.select_dtypes("timedelta")}
    with closing(sqlite3.connect(":memory:")) as database:
        table.assign(**durations).to_sql("people", database, index=False)
        return np.ravel(database.execute(f"SELECT {expression} FROM people ORDER BY rowid").fetchall())


def on_duckdb(table, expression):
    with pytest.importorskip("duckdb").connect() as database:
        database.register("people", table.assign(turn=range(len(table))))
        return np.ravel(database.execute(f"SELECT {expression} FROM people ORDER BY turn").fetchall())


@contextmanager
def postgresql():
    """A server in a temporary folder, reached only through a socket there. It will not run as root."""
    found = [*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))), shutil.which("initdb")]
    if not found[0]:
        pytest.skip("PostgreSQL is not installed")
    programs = Path(found[0]).resolve().parent
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    # Settings such as PGHOSTADDR could send the client to another server.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments, script=None):
            command = [programs / program, *arguments]
            options = {"cwd": folder, "user": user, "env": environment, "encoding": "utf-8"}
            done = subprocess.run(command, input=script, capture_output=True, **options)
            assert not done.returncode, done.stderr[:1000]
            return done.stdout

        def on_postgresql(table, expression):
            columns = ", ".join(
                '"{}" {}'.format(name.replace('"', '""'), _TYPES.get(column.dtype.kind, "text"))
                for name, column in table.items()
            )
            script = (
                f"SET timezone = 'Asia/Tokyo'; CREATE TEMP TABLE people (turn int, {columns});\n"
                f"COPY people FROM STDIN CSV;\n{table.reset_index(drop=True).to_csv(header=False)}\\.\n"
                f"SELECT {expression} FROM people ORDER BY turn;"
            )
            connection = "-h", folder, "-U", "test", "-d", "postgres"
            return np.array(
                call("psql", *connection, "-XqAt", "-vON_ERROR_STOP=1", script=script).split(), int
            )

        call("initdb", "-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        settings = f"-k {folder} -c listen_addresses='' -c fsync=off"
        call("pg_ctl", "-D", "data", "-l", "log", "-o", settings, "start")
        try:
            yield on_postgresql
        finally:
            call("pg_ctl", "-D", "data", "-m", "immediate", "stop")
