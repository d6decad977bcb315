"""Training and use of the networks, and the long comparison with SPICE, on the circuits and models of ../shared."""

from logic import SAMPLES, bench
from main_job import new_catalog
from measuring import command, row

import sercat
from sercat.catalog.common import ngspice
from sercat.catalog.kinds.logic.network import HELD_OUT, SINGLE_HELD_OUT, SINGLE_UNSEEN, UNSEEN

# The variant was shaped on the first set and on eight more. The second had no part in that.
CIRCUITS = {
    "development": ("c432", "c499", "c880", "c1908", "c3540", "c5315", "s1423", "s1196"),
    "fresh": ("s386", "s510", "s526", "s838.1", "s953", "s13207", "s15850", "b14"),
}
FREEPDK45 = [SAMPLES / f"spice_models/{type}MOS_VTL.inc" for type in "NP"]
STRIKES = 300


def compute_s(catalog: sercat.Catalog, answer: dict) -> float:
    return catalog.show(answer["run"])["duration_s"]


def value(answer: dict, quantity: str, label: str = "") -> list[float]:
    return [e["value"] for e in answer["estimates"] if e["quantity"] == quantity and e["label"].startswith(label)]


def precision_by_class(catalog: sercat.Catalog, network: str, predictor: str, tested_on: str) -> str:
    """With each class's samples. A dash is a class that was never predicted."""
    classes = catalog.sql(
        'SELECT "precision", samples FROM network_scores'
        " WHERE dataset = $network AND predictor = $predictor AND tested_on = $tested_on ORDER BY class",
        {"network": network, "predictor": predictor, "tested_on": tested_on},
    )
    precisions = ("-" if c["precision"] is None else f"{c['precision']:.2f}" for c in classes)
    return ", ".join(f"{precision} ({c['samples']})" for precision, c in zip(precisions, classes, strict=True))


def on_all_pairs(answer: dict, circuits: str) -> None:
    for kind in ("product", "paper", "paper-setting stretched to all pairs", "zero-delay", "variant"):
        label = f"{kind}, unseen"
        errors = ", ".join(f"{error:.3f}" for error in value(answer, "mean_absolute_error", label))
        precision, tenth = (value(answer, name, label)[0] for name in ("mean_precision", "top_tenth_agreement"))
        row(
            f"{kind}, {circuits} circuits left out",
            f"Precision {precision:.3f}; errors {errors}; top tenth {tenth:.2f}",
            "0.9" if kind == "variant" else "",
            "".join(f"Held out: {held:.3f}" for held in value(answer, "mean_precision", f"{kind}, held")),
        )


def in_the_papers_setting(catalog: sercat.Catalog, answer: dict, circuits: str) -> None:
    pairs, *by_circuit = value(answer, "single_path_share")
    row(
        f"Single-path pairs, {circuits} circuits",
        f"{pairs:.1%} of the pairs, {value(answer, 'single_path_arrival_share')[0]:.1%} of the pulses that arrive",
        "",
        f"By circuit: {min(by_circuit):.1%} to {max(by_circuit):.1%} of the pairs",
    )
    for kind in ("paper-setting", "real-product", "zero-delay"):
        unseen, held = (value(answer, "mean_precision", f"{kind}, {on}")[0] for on in (SINGLE_UNSEEN, SINGLE_HELD_OUT))
        row(
            f"{kind}, single paths, {circuits} circuits left out",
            f"Precision {unseen:.3f}",
            "",
            f"Held out: {held:.3f}",
        )
    for kind, tests in (("paper-setting", (SINGLE_UNSEEN, SINGLE_HELD_OUT)), ("paper", (UNSEEN, HELD_OUT))):
        unseen, held = (precision_by_class(catalog, circuits, kind, tested_on) for tested_on in tests)
        row(f"{kind} by class, {circuits} circuits left out", unseen, "", f"Held out: {held}")


def spice_strike_s(catalog: sercat.Catalog) -> str:
    times_s = {}
    for name in ("c17", "s27", "s298", "s400"):
        for models, label in ((FREEPDK45, "FreePDK45"), (None, "plain-45nm")):
            options = {
                "netlist": bench(name),
                "models": models,
                "strikes": STRIKES,
                "network": "development" if models else None,
            }
            answer = catalog.run("spice-check", **options)
            counts = answer["estimates"][0]["details"]
            table = ", ".join(
                f"{cell.replace('_', ' ')} {counts[cell]}"
                for cell in ("both", "spice_only", "simulator_only", "neither")
            )
            labels = "".join(f"; the variant's precision {p:.2f}" for p in value(answer, "mean_precision"))
            always_no = f"Always no: {1 - value(answer, 'latched_in_spice')[0]:.1%}"
            row(
                f"{name} against SPICE, {label}",
                f"{value(answer, 'agreement')[0]:.1%}: {table}{labels}",
                "90%",
                always_no,
            )
        few, many = (
            compute_s(catalog, catalog.run("spice-check", netlist=bench(name), models=FREEPDK45, strikes=n))
            for n in (1, 41)
        )
        times_s[name] = (many - few) / 40
    return "ngspice, a strike: " + ", ".join(f"{name} {seconds:.2g} s" for name, seconds in times_s.items())


def run() -> None:
    if not (SAMPLES.is_dir() and ngspice.is_installed()):
        row("Networks", f"Skipped: this needs ngspice, and the circuits in {SAMPLES}", "", "")
        return
    catalog = sercat.Catalog("networks.duckdb", progress=lambda _: None)
    catalog.run("bpnn-train", netlist="alu-8", samples=100)  # compiles
    trained = {
        name: catalog.run("bpnn-train", netlist=[*map(bench, some)], name=name) for name, some in CIRCUITS.items()
    }
    for name, answer in trained.items():
        on_all_pairs(answer, name)
        in_the_papers_setting(catalog, answer, name)
    in_spice = spice_strike_s(catalog)
    words = [word for name in CIRCUITS["development"] for word in ("--netlist", str(bench(name)))]
    whole = command("run", "bpnn-train", *words, repeats=1, before=new_catalog)
    row("`bpnn-train` on eight circuits, with every predictor left out in turn", whole, "60 s", in_spice)
    catalog.run("bpnn-train", netlist=[*map(bench, CIRCUITS["development"])], design="paper", name="paper")
    choices = {"variant": {"network": "development"}, "paper": {"network": "paper"}}
    choices |= {name: {"predictor": name} for name in ("product", "zero-delay", "simulator")}
    seconds = {
        name: compute_s(catalog, catalog.run("bpnn", netlist=bench("s35932"), **options))
        for name, options in choices.items()
    }
    others = "; ".join(f"{name} {took:.2g} s" for name, took in seconds.items() if name != "variant")
    row("`bpnn` on s35932 at four LETs, compute time", f"{seconds['variant']:.2g} s", "2 s", f"{others}. {in_spice}")
