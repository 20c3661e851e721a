import json

import pytest

from tests.cli import commands

QUICK = ("--set", "particles=3", "--set", "rounds=1", "--set", "folds=2")


def run(*words):
    return commands.run("thickness", *words)


def test_the_simulated_example_is_written_compared_and_called_simulated(tmp_path):
    assert run("--write-example", tmp_path / "table.csv").exit_code == 0
    result = run(tmp_path / "table.csv", *QUICK, "--json")
    report = json.loads(result.stdout)
    assert list(report["models"]) == ["linear", "elm", "bpnn", "svm", "pso-svm", "svm-bpnn", "pso-svm-bpnn"]
    assert all(list(scores) == ["rmse", "mae", "r2"] for scores in report["models"].values())
    assert list(report["positions"]) == ["0.25R", "0.5R", "0.75R"]
    each = [position["models"]["bpnn"]["mae"] for position in report["positions"].values()]
    assert report["models"]["bpnn"]["mae"] == pytest.approx(sum(each) / 3)
    assert report["metrics"]["rmse"] < report["baselines"]["training-mean"]["rmse"] / 4
    assert report["simulated"]
    assert "simulated, not measured" in result.stderr


def test_a_filled_template_is_read_and_never_overwritten(tmp_path):
    path = tmp_path / "mine.csv"
    run("--write-template", path)
    empty = run(path)
    assert (empty.exit_code, "mine.csv" in empty.stderr) == (2, True)
    with path.open("a") as file:
        file.writelines(f"{-5 - row % 7},{70 + row % 5},{3 + row % 3},15,,,{row % 7}\n" for row in range(40))
    assert run("--write-template", path).exit_code == 2
    result = run(path, *QUICK)
    assert "0.75R: fitted on the first 25 rows, scored on the last 15" in result.stdout
    assert "imulated" not in result.output


@pytest.mark.parametrize(("words", "cause"), [((), "ships no measured"), (("a.csv", "--set", "folds=1"), "blocks")])
def test_bad_input_exits_2(words, cause):
    result = run(*words)
    assert result.exit_code == 2
    assert cause in result.stderr
