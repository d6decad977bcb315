"""Logs that are not LELAPE's samples are synthetic, and the expected counts are those that were put in."""

from pathlib import Path

import numpy as np
import pytest

from sercat import InputError

SRAM = {"words": 2**21, "word_bits": 8}
SMALL = {"words": 2**17, "word_bits": 8}
GIVEN = "0x800,0x80008,0x80009,0x80808,0x80809,0x400800,0x480808,0x480809,0x600800,0x680809"
SHEET = "run,log,device,particle,LET,fluence\n" + "".join(
    f"{run},logs/example-log.csv,S,heavy-ion,{let},{fluence}\n"
    for run, (let, fluence) in enumerate(((1.5, 1e6), (8, 1e5), (25, 4e4), (62, 3e4)), 1)
)


def figures(run):
    return {estimate["quantity"]: estimate["value"] for estimate in run["estimates"]}


def log_of(cycles):
    rows = (f"0x{c // 8:X},0x{0x55 ^ 1 << c % 8:X},0x55,{n}" for n, cells in enumerate(cycles) for c in cells)
    return "address,read,written,cycle\n" + "\n".join(rows) + "\n"


def random_cycles(cycles=20, each=10, cells=2**20):
    return np.random.default_rng(5).choice(cells, (cycles, each), replace=False).tolist()


@pytest.mark.parametrize(
    ("log", "signature", "expected"),
    [
        ("01", (), [115, 66, 11, 5, 3]),
        ("01", GIVEN, [115, 65, 10, 6, 3]),
        ("02", (), [146, 111, 11, 3, 1]),
        ("02", GIVEN, [146, 104, 13, 4, 1]),
    ],
)
def test_lelapes_published_event_sizes(catalog, shared, log, signature, expected):
    file = shared / f"samples/logs/memory/ExampleSRAM{log}.csv"
    found = figures(catalog.run("group-errors", errors=file, signature=signature, **SRAM))
    assert [found["flipped_bits"], *(found[f"events_{size}bit"] for size in range(1, 5))] == expected
    assert found["flips_from_0"] + found["flips_from_1"] == expected[0]


@pytest.mark.slow
def test_all_samples_import_and_an_fpga_has_its_frames(catalog, shared):
    for file in sorted((shared / "samples/logs/memory").glob("*.csv")):
        lines = len(file.read_text().strip().splitlines())
        assert catalog.import_("errors", file)["rows"] == lines - ("FPGA11" not in file.name)
    run = catalog.run("group-errors", errors="ExampleFPGA11", words=955_760, word_bits=32, pairing="difference")
    # LELAPE's authors use 1, 2 and 3230 to 3234 for this FPGA.
    found = {int(estimate["label"], 16) for estimate in run["estimates"] if estimate["quantity"] == "signature"}
    assert {1, 2, 3231, 3232, 3233} <= found <= {1, 2, *range(3230, 3235)}
    assert figures(run)["burst_bits"] == 128  # one bit of 128 frames in a row


@pytest.mark.parametrize(
    "text",
    [
        "Address,Content,Pattern,Cycle\n0x1F4,0x57,0x55,1\n0x00A,0xD5,0x55,2\n",
        "500,87,85,1\n10,213,85,2\n",
        "0x1f4 0x57 0x55 1\n0xa 0xd5 0x55 2\n",
        "addr;expected;read;round\n01F4;55;57;1\n000A;55;D5;2\n",
        "address,read,written,cycle\n0b111110100,01010111,01010101,1\n0b1010,11010101,01010101,2\n",
        "Address (hex)\tRead (hex)\tWritten (hex)\tCycle\n1f4\t57\t55\t1\na\td5\t55\t2\n",
        "# tester 3\nWORD_ADDRESS, STORED_DATA, round\n1F4h,57h,55h,1\n00Ah,D5h,55h,2\n",
    ],
)
def test_spellings_of_one_log(catalog, write, text):
    catalog.import_("errors", write("log.csv", text), "log")
    rows = catalog.sql("SELECT address, word_read, word_written, cycle FROM errors ORDER BY cycle")
    assert [tuple(row.values()) for row in rows] == [(500, "0x57", "0x55", 1), (10, "0xD5", "0x55", 2)]
    catalog.export("log", "again.xlsx")
    assert catalog.import_("errors", "again.xlsx")["sha256"] == catalog.show("log")["sha256"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("address,read,written\n500,57,55\n10,51,55\n30,45,55\n", "--set base="),
        ("address,read,written\n0500,0x57,0x55\n0010,0x51,0x55\n", "--set base="),
        ("address,read\n0x10,0x57\n", "--set word_written="),
        ("address,read,written\n0x10,0x5G,0x55\n", 'line 2, column "read"'),
    ],
)
def test_unclear_logs_are_refused(catalog, write, text, message):
    with pytest.raises(InputError, match=message):
        catalog.import_("errors", write("log.csv", text))


def test_words_of_more_bits_than_a_float_holds(catalog, write):
    log = write("log.csv", f"address,read,written\n0x10,0x{2**71 + 2**60 + 1:X},0x{2**60:X}\n")
    found = figures(catalog.run("group-errors", errors=log, words=1024, word_bits=72))
    assert (found["flipped_bits"], found["flips_from_0"]) == (2, 2)


def test_stuck_bits_and_bursts_are_no_upsets(catalog, write):
    cycles = [[*cells, 4242] for cells in random_cycles()]
    garbage = np.random.default_rng(1).integers(256, size=300)
    burst = "".join(f"{5000 + n},0x{word:X},0x55,7\n" for n, word in enumerate(garbage) if word != 0x55)
    run = catalog.run("group-errors", errors=write("log.csv", log_of(cycles) + burst), **SMALL)
    found = figures(run)
    assert (found["events"], found["flipped_bits"], found["stuck_bits"], found["bursts"]) == (200, 200, 1, 1)
    assert found["burst_bits"] == np.bitwise_count(garbage ^ 0x55).sum() and found["signatures"] == 0


def test_a_memory_that_is_never_rewritten_repeats_its_flips(catalog, write):
    cycles = random_cycles()
    repeated = [[cell for earlier in cycles[: n + 1] for cell in earlier] for n in range(len(cycles))]
    run = catalog.run("group-errors", errors=write("log.csv", log_of(repeated)), **SMALL)
    assert (figures(run)["events"], figures(run)["stuck_bits"]) == (200, 0) and "not rewritten" in str(run["warnings"])


def test_flips_in_a_small_part_of_the_memory_make_no_signatures(catalog, write):
    run = catalog.run("group-errors", errors=write("log.csv", log_of(random_cycles(10, 150, 2**16))), **SRAM)
    assert figures(run)["signatures"] == 0 and "correct --words" in str(run["warnings"])


def test_refusals(catalog, write):
    crowded = write("crowded.csv", log_of(random_cycles(1, 21_000, 2**24)))
    with pytest.raises(InputError, match="past the limit of 20,000"):
        catalog.run("group-errors", errors=crowded, **SRAM)
    assert figures(catalog.run("group-errors", errors=crowded, signature="0x800", **SRAM))["false_events"] > 10
    for options, message in (({"words": 1000}, "Check --words"), ({"word_bits": 4}, "Check --word-bits")):
        with pytest.raises(InputError, match=message):
            catalog.run("group-errors", errors="example-log", **SMALL | options)
    with pytest.raises(InputError, match='has no run "5"'):
        catalog.run("group-errors", errors="example-log", counts=write("s.csv", SHEET.replace("\n4,", "\n5,")), **SMALL)
    with pytest.raises(InputError, match="group-errors --counts"):
        catalog.qualify(write("sheet.csv", SHEET), "geo-solar-min")


@pytest.mark.slow
def test_from_a_log_to_a_verdict_and_back(catalog, write):
    run = catalog.run("group-errors", errors="example-log", counts=write("sheet.csv", SHEET), name="beam", **SMALL)
    rows = catalog.show("beam")["data"]
    assert [(row["events"], row["bits"]) for row in rows] == [(events, 2**20) for events in (30, 150, 250, 300)]
    assert sum(row["flipped_bits"] for row in rows) == figures(run)["flipped_bits"]
    (verdict,) = catalog.qualify("beam", "geo-solar-min", "report.html", limit="1e-6 /bit/day")["verdicts"]
    assert verdict["flipped_bits"] > verdict["value"] and "example-log" in str(catalog.audit(verdict["verdict"]))
    assert [resting["verdict"] for resting in catalog.impact("example-log", row=40)["verdicts"]] == [verdict["verdict"]]
    catalog.report("run", run["run"], output="log.html")
    assert "against chance" in Path("log.html").read_text()
    catalog.export("beam", "beam.csv")
    assert catalog.import_("counts", "beam.csv", "copy")["sha256"] == catalog.show("beam")["sha256"]
