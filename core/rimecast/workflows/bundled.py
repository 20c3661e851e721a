"""Files that ship with Rimecast but are not code."""

from pathlib import Path


def bundled_folder() -> Path:
    """The folder that holds `data/` and `.streamlit/`: inside the installed package, or the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]
