import pytest

from sercat import InputError

CELL = """
[[layer]]
role = "package"
material = "epoxy"
thickness_um = 100

[[layer]]
role = "silicon"
material = "silicon"
thickness_um = 10

[cell]
pitch_um = [1, 1]

[[volume]]
x_um = [0, 0.5]
y_um = [0, 0.5]
depth_um = [0, 0.5]
"""
INNER = "[[volume]]\nx_um = [0, 0.2]\ny_um = [0, 0.2]\ndepth_um = [0, 0.2]\n"
RESIN = '[[material]]\nname = "resin"\ndensity_g_cm3 = 1.2\natoms = { C = 1, H = 2 }\n'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness_um = 100", "thickness_um = -1", "key layer.1.thickness_um: input should be greater"),
        ("thickness_um = 100", 'thickness_um = "100"', "key layer.1.thickness_um: input should be a valid number"),
        ("thickness_um = 100", "thickness_um = nan", "key layer.1.thickness_um"),
        ("thickness_um = 100", "thickness_mm = 0.1", "key layer.1.thickness_mm: there is no such key"),
        ("thickness_um = 100", 'thickness_um = 1\nassumed = ["thick"]', 'key layer.1: assumed lists "thick"'),
        ('"epoxy"', '"epoxi"', "key layer.1.material: .*Did you mean epoxy"),
        ('role = "package"', 'role = "lid"', "key layer.1.role"),
        ('material = "silicon"', 'material = "copper"', "key cell.layer"),
        ("pitch_um = [1, 1]", "", "key cell.pitch_um: give either"),
        ("pitch_um = [1, 1]", "pitch_um = [1, 1]\nreaction_radius_um = 5", "key cell.reaction_radius_um"),
        ("pitch_um = [1, 1]", "pitch_um = [0.001, 1]", "key cell.pitch_um: the volumes span"),
        ("x_um = [0, 0.5]", "x_um = [0.5, 0]", "key volume.1.x_um: the second number"),
        ("depth_um = [0, 0.5]", "depth_um = [0, 11]", "key volume.1.depth_um: .*to 10 um"),
        ("depth_um = [0, 0.5]", "depth_um = [0, 1]\nefficiency = 50", "key volume.1.efficiency"),
        ("[[volume]]", INNER + "[[volume]]", "key cell.overlap: volume.1 and volume.2 overlap"),
        ("[cell]", RESIN.replace("C =", "Xx =") + "[cell]", 'key material.1.atoms: "Xx"'),
        ("[cell]", RESIN + RESIN + "[cell]", "key material.2.name"),
        ("[cell]", "[cell", "not valid TOML.*line 12"),
    ],
)
def test_a_mistake_is_reported_by_key(catalog, write, old, new, message):
    with pytest.raises(InputError, match=message):
        catalog.import_("structure", write("cell.toml", CELL.replace(old, new)))


def test_spelling_and_defaults_do_not_make_a_version(catalog, write):
    other = CELL.replace("= 100", "= 1e2  # a comment").replace("\n", "\r\n") + "efficiency = 1\r\n"
    first = catalog.import_("structure", write("a.toml", CELL))
    assert catalog.import_("structure", write("b.toml", "\ufeff" + other))["sha256"] == first["sha256"]
    catalog.import_("structure", write("a.toml", CELL.replace("= 100", "= 50")))
    (row,) = catalog.diff("a@1", "a@2")["rows"]
    assert row["fields"] == [{"field": "value", "old": "100.0", "new": "50.0"}]
    assert row["about"].startswith("layer.") and row["about"].endswith(".thickness_um")


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_an_export_reads_back_with_its_labels(catalog, suffix):
    catalog.export("sram-65nm", f"copy.{suffix}")
    catalog.import_("structure", f"copy.{suffix}")
    copy, seed = catalog.show("copy"), catalog.show("sram-65nm")
    assert (copy["sha256"], copy["source"]) == (seed["sha256"], seed["source"])
    assert catalog.sql("SELECT DISTINCT thickness_um FROM structure_layers WHERE name = 'lamination'") == [
        {"thickness_um": 5.5}
    ]


def test_charge_that_is_counted_twice_is_warned_of(catalog, write):
    adding = CELL.replace("[cell]", '[cell]\noverlap = "add"') + INNER
    assert catalog.import_("structure", write("a.toml", adding))["warnings"] == [
        "overlapping volumes add up to an efficiency of 2"
    ]
    options = {"structure": write("b.toml", CELL), "energy_mev": 5, "histories": 100}
    assert any("next cell" in text for text in catalog.run("neutron-response", volume_scale=3, **options)["warnings"])
    with pytest.raises(InputError, match="--volume-scale 30: .*outside their layer"):
        catalog.run("neutron-response", volume_scale=30, **options)
