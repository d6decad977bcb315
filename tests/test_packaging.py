import tomllib

import sercat


def test_every_package_and_data_file_is_shipped(root):
    setup = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders = {name: root / folder for name, folder in setup["package-dir"].items()}
    found, files = {}, set()
    for name, folder in folders.items():
        own = [path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        files |= {path for path in own if path.suffix != ".py"}
        found |= {
            ".".join([name, *p.parent.relative_to(folder).parts]): p.parent for p in own if p.name == "__init__.py"
        }
    assert sorted(found) == setup["packages"]
    shipped = {
        path for name, patterns in setup["package-data"].items() for p in patterns for path in found[name].glob(p)
    }
    assert files == shipped


def test_the_citation_file_has_this_version(root):
    assert f"\nversion: {sercat.__version__}\n" in (root / "CITATION.cff").read_text()
