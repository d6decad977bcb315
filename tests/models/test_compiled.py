import os

import pytest

DOUBLING = "from sercat.models.compiled import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again(start, write, tmp_path):
    def doubled():
        script = "from kernels.doubling import double; print(double(21))"
        return start(script=script, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}).communicate()[0]

    (tmp_path / "kernels").mkdir()
    write("kernels/doubling.py", DOUBLING)
    assert doubled() == "42\n"
    for pattern, damage in (
        ("*.nbc", lambda data: b""),
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda d: d[:99] + d[199:]),
    ):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert doubled() == "42\n"
