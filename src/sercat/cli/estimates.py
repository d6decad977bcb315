"""Estimates and runs at the terminal."""

from typing import Any

from sercat.catalog.store.views import EstimateView
from sercat.cli.terminal import print_table, say
from sercat.cli.verdicts import print_assessment
from sercat.reports.formatting import bounds_text, shown, value_text

_MOST_ESTIMATES = 200


def print_estimates(estimates: list[dict[str, Any]]) -> None:
    rows = []
    for estimate in (EstimateView(**columns) for columns in estimates[:_MOST_ESTIMATES]):
        interval, unit = shown(estimate)
        rows.append(
            {
                "estimate": estimate.estimate,
                "device": estimate.device,
                "effect": estimate.effect,
                "conditions": estimate.subject.conditions,
                "environment": estimate.environment,
                "mechanism": estimate.mechanism,
                "quantity": estimate.quantity,
                "label": estimate.label,
                "value": value_text(interval),
                "interval": bounds_text(interval),
                "unit": unit,
                "marks": " ".join(estimate.marks),
            }
        )
    print_table(rows)
    if len(estimates) > len(rows):
        say(f"and {len(estimates) - len(rows):,} more; --json gives them all")
    if any(str(row["unit"]).startswith("FIT") for row in rows):
        say("FIT is failures in 1e9 hours, and Mbit is 1e6 bits.")


def print_run(run: dict[str, Any]) -> None:
    say(f"run {run['run']}")
    print_estimates([estimate for estimate in run["estimates"] if estimate["details"].get("level") != "line"])
    for role, ref in run["outputs"].items():
        say(f"{role}: {ref}")
    if "verdicts" in run:
        print_assessment(run)
    elif "status" in run:
        say(f"Against the limit: {run['status'].upper()}")
