import duckdb
import pytest

from schemas.errors import InputError
from warehouse import schema
from warehouse.published import open_published, publish
from warehouse.sql import column, scalar
from warehouse.writer import connect, restore


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "writer.duckdb"
    with connect(path) as connection:
        connection.execute("INSERT INTO store.texts VALUES ('digest', 'kept')")
    return path


def test_every_view_and_column_has_a_comment():
    with connect(":memory:") as connection:
        views = connection.execute(
            "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal"
        ).fetchall()
        bare = "SELECT column_name FROM duckdb_columns() WHERE schema_name = 'main' AND comment IS NULL"
        assert column(connection, f"{bare} AND NOT internal") == []
    declared = sum(
        path.read_text("utf-8").count("CREATE VIEW")
        for path in schema.migrations()[0].parents[1].glob("views/*.sql")
    )
    assert len(views) == declared
    assert all(comment for _, comment in views)


def test_migrations_are_numbered_without_a_gap():
    numbers = [int(path.name[:3]) for path in schema.migrations()]
    assert numbers == list(range(1, len(numbers) + 1))


@pytest.mark.parametrize(("statement", "added"), [("SELECT 1", True), ("SELECT error('broken')", False)])
def test_a_migration_is_applied_wholly_or_not_at_all(database, tmp_path, monkeypatch, statement, added):
    ours = schema.migrations()
    (tmp_path / "next.sql").write_text(f"CREATE TABLE store.added (n INTEGER); {statement};")
    monkeypatch.setattr(schema, "migrations", lambda: [*ours, tmp_path / "next.sql"])
    if added:
        connect(database).close()
    else:
        with pytest.raises(duckdb.Error):
            connect(database)
    with duckdb.connect(database) as connection:
        assert scalar(connection, "SELECT version FROM store.format") == len(ours) + added
        assert scalar(connection, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'added'") == added
        assert scalar(connection, "SELECT text FROM store.texts") == "kept"


@pytest.mark.parametrize("opener", [connect, open_published])
def test_a_newer_workspace_is_refused(database, opener):
    with duckdb.connect(database) as connection:
        connection.execute("UPDATE store.format SET version = version + 1")
    with pytest.raises(InputError, match="newer fleetrisk"):
        opener(database)


def test_an_open_reader_keeps_its_copy_and_a_new_one_sees_the_next(database, tmp_path):
    published = tmp_path / "warehouse.duckdb"
    publish(database, published)
    with open_published(published) as reader:
        with connect(database) as connection:
            connection.execute("UPDATE store.texts SET text = 'changed'")
        assert publish(database, published)
        assert scalar(reader, "SELECT text FROM store.texts") == "kept"
    with open_published(published) as reader:
        assert scalar(reader, "SELECT text FROM store.texts") == "changed"
    assert published.stat().st_mode & 0o222 == 0


def test_a_lost_writers_database_is_restored_from_the_published_copy(database, tmp_path):
    publish(database, tmp_path / "warehouse.duckdb")
    database.unlink()
    restore(database, tmp_path / "warehouse.duckdb")
    with connect(database) as connection:
        assert scalar(connection, "SELECT text FROM store.texts") == "kept"
