"""What `backtest` and `train` print for the loss model."""

from typing import Any

from rimecast.cli.output import notes, show, table


def show_loss_scores(report: dict[str, Any], closing: str = "") -> None:
    notes([*report["notes"], *report["warnings"]])
    period = " to ".join(report["split"][edge][:16].replace("T", " ") for edge in ("test_from", "test_until"))
    scores = {report["model"]: report["metrics"], **report["baselines"]}
    rows = [(name, *one.values()) for name, one in scores.items()]
    size = "Nodes: {nodes}. Delays: {delays} h.".format(**report["settings"])
    show(
        report,
        f"Tested on {period} UTC, 48 hours ahead from every hour. Errors are per turbine.",
        table(["", "RMSE (kW)", "MAE (kW)", "R²", "Correlation"], rows),
        f"{size} Inputs: {', '.join(report['inputs'])}.",
        _grid(report["grid"]) if report["grid"] else "",
        closing,
    )


def _grid(grid: dict[str, Any]) -> str:
    rows = [(nodes, *rmse) for nodes, rmse in zip(grid["nodes"], grid["rmse"], strict=True)]
    headers = ["Nodes", *(f"{delay} h" for delay in grid["delays"])]
    return f"RMSE (kW) on the end of the training period, by delays:\n{table(headers, rows)}"
