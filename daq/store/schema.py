"""The database's format. A released migration never changes; a change is a new one at the end."""

import sqlite3
import uuid
from contextlib import closing

from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x5469654C  # "TieL"
FORMAT_VERSION = 3

migrations = Migrations("tieline")

_FIRST_SCHEMA = """
CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE setups (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, version TEXT NOT NULL, simulated INTEGER NOT NULL,
    document TEXT NOT NULL, constants TEXT NOT NULL, identities TEXT NOT NULL DEFAULT '{}');

CREATE TABLE channels (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, quantity TEXT NOT NULL);
CREATE TABLE raw_readings (
    channel INTEGER NOT NULL, microseconds INTEGER NOT NULL, value REAL NOT NULL,
    PRIMARY KEY (channel, microseconds)) WITHOUT ROWID;
CREATE TABLE envelopes (
    width INTEGER NOT NULL, bucket INTEGER NOT NULL, channel INTEGER NOT NULL,
    low REAL NOT NULL, high REAL NOT NULL, PRIMARY KEY (width, bucket, channel)) WITHOUT ROWID;
CREATE TABLE gaps (
    channel TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, cause TEXT NOT NULL,
    PRIMARY KEY (channel, start)) WITHOUT ROWID;
CREATE TABLE state_changes (
    time REAL NOT NULL, channel TEXT NOT NULL, state TEXT NOT NULL,
    PRIMARY KEY (time, channel, state)) WITHOUT ROWID;
CREATE TABLE alarms (
    time REAL NOT NULL, kind TEXT NOT NULL, channel TEXT NOT NULL, message TEXT NOT NULL,
    cleared REAL, acknowledged REAL, PRIMARY KEY (time, kind, channel)) WITHOUT ROWID;
CREATE INDEX alarms_standing ON alarms (time) WHERE cleared IS NULL OR acknowledged IS NULL;
CREATE TABLE requests (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, kind TEXT NOT NULL, details TEXT NOT NULL,
    state TEXT NOT NULL, message TEXT NOT NULL DEFAULT '');
CREATE INDEX requests_open ON requests (kind) WHERE state = 'open';

CREATE TABLE runs (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, kind TEXT NOT NULL, components TEXT NOT NULL,
    identifiers TEXT NOT NULL, simulated INTEGER NOT NULL, own INTEGER NOT NULL DEFAULT 1,
    composition TEXT NOT NULL DEFAULT 'null', note TEXT NOT NULL DEFAULT '',
    source TEXT NOT NULL DEFAULT '', citation TEXT NOT NULL DEFAULT '');
CREATE TABLE point_records (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, time REAL NOT NULL, kind TEXT NOT NULL,
    T REAL, P REAL, x1 REAL, y1 REAL, rho REAL, VE REAL,
    u_T REAL, u_P REAL, u_x1 REAL, u_y1 REAL, u_rho REAL, u_VE REAL,
    budget TEXT NOT NULL DEFAULT '{}', flags TEXT NOT NULL DEFAULT '[]',
    evidence TEXT NOT NULL DEFAULT 'null', calibrations TEXT NOT NULL DEFAULT '{}',
    excluded INTEGER NOT NULL DEFAULT 0, reason TEXT NOT NULL DEFAULT '', note TEXT NOT NULL DEFAULT '');
CREATE INDEX point_records_run ON point_records (run);
CREATE TABLE point_history (
    id INTEGER PRIMARY KEY, point INTEGER NOT NULL REFERENCES point_records, time REAL NOT NULL,
    text TEXT NOT NULL);
CREATE TABLE marks (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, time REAL NOT NULL,
    setup INTEGER NOT NULL REFERENCES setups, temperature TEXT NOT NULL, pressure TEXT NOT NULL,
    kink TEXT NOT NULL DEFAULT 'null', ready INTEGER NOT NULL, verdict TEXT NOT NULL,
    point INTEGER REFERENCES point_records, discarded TEXT NOT NULL DEFAULT '');
CREATE INDEX marks_run ON marks (run);
CREATE TABLE samples (
    id INTEGER PRIMARY KEY, run INTEGER REFERENCES runs, mark INTEGER REFERENCES marks, time REAL NOT NULL,
    role TEXT NOT NULL, temperature REAL NOT NULL, composition TEXT NOT NULL DEFAULT 'null',
    readings TEXT NOT NULL DEFAULT '[]', conditions TEXT NOT NULL DEFAULT '{}',
    point INTEGER REFERENCES point_records, discarded TEXT NOT NULL DEFAULT '');
CREATE INDEX samples_run ON samples (run);
CREATE TABLE calibrations (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, kind TEXT NOT NULL, target TEXT NOT NULL,
    version INTEGER NOT NULL, curve TEXT NOT NULL, basis TEXT NOT NULL, due REAL,
    note TEXT NOT NULL DEFAULT '', withdrawn REAL, UNIQUE (target, version));
CREATE TABLE recalibrations (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, calibration INTEGER NOT NULL REFERENCES calibrations,
    previous TEXT NOT NULL, undone REAL);

CREATE VIEW readings AS
    SELECT microseconds / 1e6 AS time, channels.name AS channel, value
    FROM raw_readings JOIN channels ON channels.id = raw_readings.channel;
CREATE VIEW points AS SELECT id, kind, T, P, x1, y1, rho, excluded FROM point_records
"""


@migrations(name="first_schema")
def _first_schema(db: Database) -> None:
    for statement in _FIRST_SCHEMA.split(";"):
        db.execute(statement)
    for table, actions in [("raw_readings", ["UPDATE", "DELETE"]), ("point_records", ["DELETE"])]:
        for action in actions:
            db.execute(
                f"CREATE TRIGGER {table}_no_{action.lower()} BEFORE {action} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} is a permanent record'); END"
            )
    db.execute("INSERT INTO state VALUES ('revision', '0'), ('identity', ?)", [f'"{uuid.uuid4().hex}"'])
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")


@migrations(name="typed_notices")
def _typed_notices(db: Database) -> None:
    for table in ("alarms", "point_history"):
        db.execute(f"ALTER TABLE {table} ADD COLUMN notice TEXT NOT NULL DEFAULT 'null'")
    db.execute("PRAGMA user_version = 2")


_CELL_CONTENTS = """
ALTER TABLE runs ADD COLUMN charge TEXT NOT NULL DEFAULT 'null';
ALTER TABLE marks ADD COLUMN kind TEXT NOT NULL DEFAULT 'bubble';
ALTER TABLE marks ADD COLUMN vouched INTEGER NOT NULL DEFAULT 0;
ALTER TABLE point_records ADD COLUMN shares TEXT NOT NULL DEFAULT '{}';
ALTER TABLE samples ADD COLUMN number INTEGER;
CREATE TABLE run_history (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, time REAL NOT NULL, text TEXT NOT NULL,
    notice TEXT NOT NULL DEFAULT 'null');
CREATE TABLE substances (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, name TEXT NOT NULL, constants TEXT NOT NULL);
CREATE TABLE struck_readings (
    channel TEXT NOT NULL, microseconds INTEGER NOT NULL, PRIMARY KEY (channel, microseconds)) WITHOUT ROWID;
ALTER TABLE raw_readings ADD COLUMN ambient REAL;
ALTER TABLE point_records ADD COLUMN shared TEXT NOT NULL DEFAULT 'null';
CREATE TABLE sensor_answers (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, channel TEXT NOT NULL, sensor TEXT NOT NULL,
    same_as TEXT NOT NULL, undone REAL);
CREATE TABLE series_log (
    time REAL PRIMARY KEY, series INTEGER NOT NULL, step INTEGER NOT NULL, kind TEXT NOT NULL,
    quantity TEXT NOT NULL, value REAL, message TEXT NOT NULL, notice TEXT NOT NULL) WITHOUT ROWID;

CREATE VIEW gauge_readings AS
    SELECT microseconds / 1e6 AS time, channels.name AS channel, value - ambient AS gauge, ambient
    FROM raw_readings JOIN channels ON channels.id = raw_readings.channel WHERE ambient IS NOT NULL;
CREATE VIEW compositions AS
    SELECT p.id AS point, c.key + 1 AS number, c.value AS component,
        CASE WHEN json_array_length(runs.components) != 2 THEN json_extract(p.shares, '$.z' || (c.key + 1))
            WHEN c.key = 0 THEN CASE p.kind WHEN 'dew' THEN p.y1 ELSE p.x1 END
            ELSE 1 - CASE p.kind WHEN 'dew' THEN p.y1 ELSE p.x1 END END AS mole_fraction,
        json_extract(p.shares, '$.w' || (c.key + 1)) AS mass_fraction
    FROM point_records AS p JOIN runs ON runs.id = p.run JOIN json_each(runs.components) AS c
"""


@migrations(name="cell_contents")
def _cell_contents(db: Database) -> None:
    for statement in _CELL_CONTENTS.split(";"):
        db.execute(statement)
    db.execute("PRAGMA user_version = 3")


MIGRATION_NAMES = ("first_schema", "typed_notices", "cell_contents")


def show_as_current(reader: sqlite3.Connection) -> None:
    """Lets today's queries read a file of an older format, without changing it.

    Migrations only add tables, views and columns. Temporary views, which hide the file's own, supply those.
    """
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as current:
        migrations.apply(Database(current, execute_plugins=False))
        for kind, name, sql in current.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
            wanted = current.execute("SELECT name, dflt_value FROM pragma_table_info(?)", [name]).fetchall()
            present = [
                column
                for (column,) in reader.execute("SELECT name FROM pragma_table_info(?, 'main')", [name])
            ]
            added = ", ".join(
                f"{default or 'NULL'} AS {column}" for column, default in wanted if column not in present
            )
            if added and kind == "view":
                reader.execute(sql.replace("CREATE", "CREATE TEMP", 1))
            elif added:
                rows = f"*, {added} FROM main.{name}" if present else f"{added} WHERE 0"
                reader.execute(f"CREATE TEMP VIEW {name} AS SELECT {rows}")
