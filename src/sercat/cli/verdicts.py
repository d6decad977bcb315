"""The options that state a requirement, and verdicts as the terminal shows them."""

from typing import Annotated, Any

import typer

from sercat.catalog.common.wording import listed, whole_number
from sercat.cli.terminal import say, subject_in


def _count(text: str) -> int:
    if not isinstance(number := whole_number(text), int) and not text.lstrip("-").isdigit():
        raise typer.BadParameter(f"{text} is not a whole number")
    return int(str(number))


Limits = Annotated[
    list[str] | None,
    typer.Option(
        metavar='"[EFFECT:] VALUE UNIT"',
        help='The highest rate in quiet time, such as "500 FIT/Mbit" or "SEL: 1e-5 /day". May be repeated.',
    ),
]
SolarLimits = Annotated[
    list[str] | None,
    typer.Option(metavar='"[EFFECT:] VALUE UNIT"', help="The same during the worst day of a solar event."),
]
ImmuneToLet = Annotated[
    float | None, typer.Option(metavar="LET", help="Ask for no latch-up, burnout or rupture up to this LET.")
]
ImmuneFluence = Annotated[float | None, typer.Option(help="The clean fluence behind --immune-to-let; by default 1e7.")]
Waivers = Annotated[
    list[str] | None, typer.Option(metavar='"GAP: REASON"', help="Close a gap with a reason. May be repeated.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit 1 on a partial pass too.")]
Bits = Annotated[
    int | None,
    typer.Option(
        parser=_count,
        metavar="N",
        help="The bits of a whole device; by default those tested. Runs without bits get these.",
    ),
]
Environment = Annotated[
    str | None, typer.Option(metavar="NAME", help="Take all the spectra as one environment, and add their rates.")
]
Area = Annotated[float | None, typer.Option(help="Die area, for the worst case beyond a test; by default 1.")]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title; by default the device.")]
ForTheHead = Annotated[str | None, typer.Option(metavar="TEXT", help="For the head of the report.")]
_JUDGING = (
    "limit",
    "solar_limit",
    "immune_to_let",
    "immune_fluence_per_cm2",
    "waive",
    "strict",
    "bits",
    "environment",
    "area_cm2",
)


def judging_options(context: typer.Context) -> dict[str, Any]:
    return {name: context.params[name] for name in (*_JUDGING, "title", "author", "project", "document")}


def _print_figures(verdict: dict[str, Any]) -> None:
    from sercat.models.statistics.interval import Interval
    from sercat.reports import formatting

    if verdict["immune_to_let"]:
        say(f"  {formatting.immunity_text(verdict['clean_to_let'], verdict['first_event_let'])}")
        return
    if verdict["value"] is None and verdict["upper"] is None:
        say("  no rate")
        return
    unit = formatting.rate_unit("bit" in verdict["unit"], verdict["in_orbit"])
    rate = Interval(verdict["value"], verdict["lower"], verdict["upper"]).scaled(1 / unit.per_day)
    name = formatting.unit_of("events", unit) if verdict["flipped_bits"] else unit.name
    if not {"mission", "protection", "chip-rate"}.isdisjoint(verdict["methods"]):
        name = formatting.failure_unit(verdict["in_orbit"]).name
    say(f"  {formatting.value_text(rate)} {name} ({formatting.bounds_text(rate) or 'no interval'})")
    if verdict["flipped_bits"]:
        say(f"  {formatting.number(verdict['flipped_bits'] / unit.per_day)} {formatting.unit_of('flipped bits', unit)}")


def print_verdict(verdict: dict[str, Any], estimates: list[str], before: dict[str, Any] | None = None) -> None:
    """What the verdict before it has said of the same gaps is not said again."""
    from sercat.reports import formatting

    place = f" in {verdict['environment']}" if verdict["environment"] else ""
    say(f"{subject_in(verdict)}{place}{''.join(f' [{mark}]' for mark in verdict['marks'])}")
    _print_figures(verdict)
    say(
        f"  verdict {verdict['verdict']}"
        + (f", by {listed(verdict['methods'])}: {listed(estimates)}" if estimates else "")
    )
    if verdict["included"]:
        say(f"  included: {listed(verdict['included'])}; not assessed: {listed(verdict['not_assessed']) or 'none'}")
    for gap in (gap for gap in verdict["gaps"] if gap not in (before or {}).get("gaps", ())):
        say(
            f"  {gap['name']}: "
            + (f"waived: {gap['waived']}" if gap["waived"] else f"would be closed by {gap['remedy']}")
        )
    for note in verdict["notes"]:
        say(f"  {note}")
    if verdict["status"]:
        margin = f", margin {formatting.margin(verdict['margin'])}" if verdict["margin"] else ""
        say(f"  {verdict['status'].upper()} against {verdict['limit']}{margin}")


def print_assessment(result: dict[str, Any]) -> None:
    """The last line is the verdict on the whole."""
    if result["unrated"]:
        say(f"Tested, but without a rate: {listed(result['unrated'])}")
    verdicts = result["verdicts"]
    before: dict[str, Any] = {}
    for verdict in verdicts:
        print_verdict(verdict, verdict["estimates"], before)
        before = verdict
    for end in result["loose_ends"]:
        say(f"{subject_in(end)}: " + (f"waived: {end['waived']}" if end["waived"] else end["why"]))
    if result["unjudged_devices"]:
        say(f"The requirement found no rate to judge for {listed(result['unjudged_devices'])}")
    if result["solar_events"]:
        say(result["solar_events"])
    is_said = (
        len(verdicts) == 1
        and not result["solar_events"]
        and verdicts[0]["status"] == result["status"]
        and not result["loose_ends"]
    )
    if result["status"] and not is_said:
        say(f"{result['status'].upper()} against {result['requirement']}")
