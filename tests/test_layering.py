"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LOAD_THE_DASHBOARD = """
import importlib, pkgutil, sys
import rimecast_dashboard
from rimecast.models.registry import MODELS, new_model

for module in pkgutil.walk_packages(rimecast_dashboard.__path__, "rimecast_dashboard."):
    if module.name != "rimecast_dashboard.app":  # importing that one draws a page
        importlib.import_module(module.name)
for name in MODELS:
    new_model(name)
print(*sys.modules)
"""


def test_the_dashboard_loads_neither_torch_nor_xgboost():
    loaded = set(subprocess.check_output([sys.executable, "-c", LOAD_THE_DASHBOARD], encoding="utf-8").split())
    assert "rimecast_dashboard.views.train" in loaded
    assert not loaded & {"torch", "xgboost", "lightgbm"}


def test_the_dashboard_takes_only_types_from_the_store():
    for path in (ROOT / "dashboard").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and "rimecast.store" in str(node.module)]
        called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
        assert not called & {alias.asname or alias.name for node in imports for alias in node.names}, path
        assert not any(isinstance(node, ast.Attribute) and node.attr == "store" for node in nodes), path


def test_the_manual_shows_the_layers_that_are_enforced():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    (enforced,) = (one["layers"] for one in settings["tool"]["importlinter"]["contracts"] if one["type"] == "layers")
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    shown = re.findall(r"^\| (`.*?) \|", manual.partition("## Layers")[2].partition("\n## ")[0], re.MULTILINE)
    assert [re.findall(r"`(\w+)`", row) for row in shown] == [layer.split(" | ") for layer in enforced]
