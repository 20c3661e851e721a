"""Connections, transactions and migration."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from filelock import FileLock

from rimecast.errors import RimecastError
from rimecast.plain import plain
from rimecast.store.disk import storing
from rimecast.store.schema import REVISION

BUSY_SECONDS = 30


class Database:
    def __init__(self, home: Path) -> None:
        self.path = home / "rimecast.sqlite"
        self.engine = sa.create_engine(
            sa.URL.create("sqlite", database=str(self.path)),
            connect_args={"timeout": BUSY_SECONDS},
            json_serializer=lambda value: json.dumps(plain(value)),
            max_overflow=-1,
        )
        sa.event.listen(self.engine, "connect", _set_up_sqlite)
        sa.event.listen(self.engine, "begin", _begin_sqlite)
        try:
            if self._revision() != REVISION:
                with storing(), FileLock(home / "migration.lock"):
                    self._migrate()
        except BaseException:
            self.engine.dispose()
            raise

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent view."""
        with self._explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction that commits in full or not at all."""
        with self._explained(), self.engine.connect() as connection:
            connection.execution_options(writes=True)
            with connection.begin():
                yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.IntegrityError:
            raise
        except sa.exc.DatabaseError as error:
            raise RimecastError(
                f"The database {self.path} cannot be used: {error.orig}.",
                "Check that the disk has room and the file can be written. If it is damaged, restore a copy.",
            ) from error

    def _revision(self) -> str | None:
        with self.read() as connection:
            if not sa.inspect(connection).has_table("alembic_version"):
                return None
            return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))

    def _migrate(self) -> None:
        # Alembic is slow to import, and nearly every start finds the schema current.
        from alembic import command
        from alembic.config import Config
        from alembic.script import ScriptDirectory

        config = Config()
        config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        if self._revision() not in {None, *known}:
            raise RimecastError(
                f"The data in {self.path.parent} was written by a newer version of Rimecast.",
                "Upgrade Rimecast, or choose another home folder. Nothing was changed.",
            )
        with self.read() as connection:
            # On the bare driver, because SQLite cannot change its journal inside a transaction.
            connection.connection.cursor().execute("PRAGMA journal_mode=WAL")
        with self.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _set_up_sqlite(driver: Any, record: Any) -> None:
    # The driver's own transactions leave out reads and table changes.
    driver.isolation_level = None
    driver.execute("PRAGMA foreign_keys=ON")


def _begin_sqlite(connection: sa.Connection) -> None:
    # A writer locks at once, so that what it reads stays true until it commits.
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")


def put_row(connection: sa.Connection, table: sa.Table, key: dict[str, Any], **values: Any) -> None:
    """Update the row with this key, or insert it."""
    if not connection.execute(table.update().filter_by(**key).values(**values)).rowcount:
        connection.execute(table.insert().values(**key, **values))


def site_is_gone() -> RimecastError:
    return RimecastError("The site was deleted in the meantime.", "Choose another site.")
