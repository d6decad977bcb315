import contextlib
import csv
import io

import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from sercat import InputError
from sercat.catalog.formats.tables import writer
from sercat.catalog.kinds import KINDS

awkward = st.text(st.sampled_from(list("aZ09 =+-@#%/'\",;|\t\n\x1b<>&é試_x\\.")), min_size=1, max_size=10)
names = awkward.map(lambda text: text + "k")  # so that none is a mark for a missing value
positive = st.floats(1e-30, 1e30)
run = st.fixed_dictionaries(
    {
        "device": names,
        "particle": st.just("heavy-ion"),
        "let_MeV_cm2_mg": positive,
        "fluence_per_cm2": positive,
        "events": st.integers(0, 10**12),
        "angle_deg": st.floats(-80, 80) | st.just(""),
        "lot": names | st.just(""),
        "date": st.dates().filter(lambda day: day.year > 1900) | st.just(""),
        "remark": awkward | st.just(""),
    }
)
fit = st.fixed_dictionaries(
    {"device": names, "particle": st.just("n"), "onset": st.floats(-1e3, 1e3)}
    | dict.fromkeys(("sigma_sat_cm2_per_bit", "width", "shape"), positive)
)
observation = st.fixed_dictionaries(
    {"device": names, "environment": names, "rate": positive, "unit": st.sampled_from(["FIT/Gbit", "/year", "/bit/s"])}
)
spectrum = st.lists(st.integers(1, 10**9), min_size=2, max_size=6, unique=True).map(
    lambda energies: [{"particle": "p", "energy_keV": e, "flux (/m2/s/sr/MeV)": 1 / e} for e in sorted(energies)]
)
tables = st.one_of(
    st.tuples(st.just("spectrum"), spectrum),
    *(
        st.tuples(st.just(k), st.lists(row, min_size=1, max_size=4))
        for k, row in (("counts", run), ("fits", fit), ("observations", observation))
    ),
)


def as_csv(rows, **dialect):
    out = io.StringIO()
    table = csv.writer(out, **dialect)
    table.writerow(rows[0])
    table.writerows(
        [writer.guarded(c.strip()) if isinstance(c, str) else c for c in map(row.get, rows[0])] for row in rows
    )
    return out.getvalue()


@given(tables)
@pytest.mark.slow
def test_whatever_export_writes_reads_back_the_same(read, table):
    kind, rows = table
    file = read(as_csv(rows), kind, decimal="point")
    columns = writer.ordered_columns(file.table, KINDS[kind])
    labels = {"source": 'A; =B, "C"'}
    text = writer.csv_text(columns, writer.table_rows(file.table, columns), labels)
    book = writer.xlsx_bytes(columns, writer.table_rows(file.table, columns), labels)
    for exported in (read(text, kind), read(book, kind)):
        assert (exported.sha256, exported.labels) == (file.sha256, labels)
    assert not any(c.data_type == "f" for row in openpyxl.load_workbook(io.BytesIO(book)).active for c in row)
    assert not any(cell.startswith(("=", "@")) for row in csv.reader(io.StringIO(text)) for cell in row)


@given(
    st.lists(run, min_size=1, max_size=4), st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16"]), st.randoms()
)
def test_hash_ignores_how_a_table_is_saved(read, rows, delimiter, encoding, random):
    order = random.sample(list(rows[0]), len(rows[0]))
    saved = as_csv([{name: row[name] for name in order} for row in rows], delimiter=delimiter, quoting=csv.QUOTE_ALL)
    file = read(saved.encode(encoding), decimal="point")
    assert file.sha256 == read(as_csv(rows), decimal="point").sha256
    assert file.table.numbers("events").tolist() == [row["events"] for row in rows]


@given(run, run, st.sampled_from(["device", "events", "lot", "date"]))
def test_hash_changes_with_any_value(read, row, other, name):
    assume(str(row[name]).strip() != str(other[name]).strip())
    before, after = (read(as_csv([r]), decimal="point").sha256 for r in (row, row | {name: other[name]}))
    assert before != after


@given(st.lists(run, min_size=1, max_size=3), st.integers(0, 300), st.binary(max_size=6), st.integers(0, 20))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, rows, place, noise, cut):
    data = as_csv(rows).encode()
    with contextlib.suppress(InputError):
        assert 1 <= read(data[:place] + noise + data[place + cut :]).table.size <= data.count(b"\n") + len(noise)


def test_hash_of_a_known_table_never_changes(read):
    """Released catalogs hold these hashes. The value is this code's own first answer."""
    text = "device,particle,energy_MeV,fluence_per_cm2,events,who\nA,proton,60,1.2e12,1224,Zoë\n"
    assert read(text).sha256 == "d4e3526717bbdf6faed23bb2e6a49d65bc379affe92148221fbaa6ba282869b5"
