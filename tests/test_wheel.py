import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder


def test_one_wheel_holds_everything_that_runs(tmp_path):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[1])).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        assert set(archive.namelist()) >= {
            "rimecast_dashboard/app.py",
            "rimecast/store/migrations/env.py",
            "rimecast/store/migrations/versions/first_tables.py",
            "rimecast/bundled/.streamlit/config.toml",
            "rimecast/bundled/data/la-haute-borne.parquet",
            "rimecast/bundled/data/la-haute-borne.json",
        }
