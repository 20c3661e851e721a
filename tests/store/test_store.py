import errno
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from rimecast.errors import InputError, RimecastError
from rimecast.store import Store, schema
from rimecast.workflows.importing import import_files
from rimecast.workflows.sites import create_site, get_site, load_farm
from tests.small_files import write_scada


def test_migrations_build_the_declared_schema(workspace):
    with workspace.store.database.read() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == schema.REVISION
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


def test_a_newer_store_is_refused_untouched(home):
    Store(home).close()
    with closing(sqlite3.connect(home / "rimecast.sqlite")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9999'")
    before = (home / "rimecast.sqlite").read_bytes()
    with pytest.raises(RimecastError, match="newer version"):
        Store(home)
    assert (home / "rimecast.sqlite").read_bytes() == before


def test_a_damaged_database_and_an_unusable_home_get_a_message(tmp_path):
    (tmp_path / "rimecast.sqlite").write_text("not a database" * 100)
    with pytest.raises(RimecastError, match="cannot be used"):
        Store(tmp_path)
    with pytest.raises(RimecastError, match="could not write"):
        Store(tmp_path / "rimecast.sqlite")


def test_a_full_disk_loses_nothing(workspace, tmp_path, monkeypatch):
    import_files(workspace, "A", [write_scada(tmp_path / "a.csv")])
    before = get_site(workspace, "A"), sorted((workspace.home / "series").iterdir())

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", full)
    with pytest.raises(RimecastError, match="No space left"):
        import_files(workspace, "A", [write_scada(tmp_path / "b.csv", "2024-01-02")])
    assert (get_site(workspace, "A"), sorted((workspace.home / "series").iterdir())) == before


def test_a_crash_before_the_commit_leaves_the_old_data_and_no_lock(workspace, tmp_path):
    import_files(workspace, "A", [write_scada(tmp_path / "a.csv")])
    crash = """
import os, sys
from rimecast.workflows.workspace import Workspace
with Workspace.open().store.sites.edit("A") as edit:
    edit.put("scada", edit.get("scada", "T1").iloc[:2], "T1")
    os._exit(9 + ("alembic" in sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", crash]).returncode == 9
    assert len(load_farm(workspace, "A").turbines["T1"]) == 12
    assert len(list((workspace.home / "series").iterdir())) == 2
    create_site(workspace, "B")
    assert len(list((workspace.home / "series").iterdir())) == 1


def test_a_reader_follows_an_import_that_replaced_its_file(workspace, tmp_path, monkeypatch):
    import_files(workspace, "A", [write_scada(tmp_path / "a.csv")])
    read_parquet = pd.read_parquet

    def overtaken(path):
        monkeypatch.setattr(pd, "read_parquet", read_parquet)
        import_files(workspace, "A", [write_scada(tmp_path / "b.csv", "2024-01-02")])
        return read_parquet(path)

    monkeypatch.setattr(pd, "read_parquet", overtaken)
    assert len(load_farm(workspace, "A").turbines["T1"]) == 24


def test_a_run_shows_only_once_it_is_complete(workspace):
    runs, site = workspace.store.runs, create_site(workspace, "A")
    with runs.create(site.id, "forecast", "First") as draft:
        (draft.folder / "weights").write_text("1")
        draft.summary = {"f1": np.float32(0.5), "mcc": float("nan"), "until": pd.Timestamp("2024-01-01", tz="UTC")}
        assert runs.list(site.id) == []
    run = runs.get(draft.id)
    assert run.summary == {"f1": 0.5, "mcc": None, "until": "2024-01-01T00:00:00+00:00"}
    assert runs.list(site.id, "forecast") == [run]
    assert runs.list(site.id, "other") == []

    with runs.add_file(run.id, "later") as path:
        path.write_text("2")
        assert not (run.folder / "later").exists()
    assert {path.name: path.read_text() for path in run.folder.iterdir()} == {"weights": "1", "later": "2"}

    runs.delete(run.id)
    assert not run.folder.exists()
    with pytest.raises(InputError, match="no run"):
        runs.get(run.id)


def test_a_run_whose_site_has_gone_leaves_nothing(workspace):
    with pytest.raises(RimecastError, match="deleted"), workspace.store.runs.create(7, "forecast", "x") as draft:
        (draft.folder / "weights").write_text("1")
    assert not draft.folder.exists()


def test_documents_belong_to_one_site(workspace):
    documents, a, b = workspace.store.documents, create_site(workspace, "A"), create_site(workspace, "B")
    documents.put(a.id, "signals", ["x"])
    documents.put(a.id, "signals", ["y"])
    assert (documents.get(a.id, "signals"), documents.get(b.id, "signals", "none")) == (["y"], "none")
