import pytest

from broadstreet.support import kernel_cache
from broadstreet.support.jit import kernel


def test_the_key_follows_what_a_module_imports_at_any_depth(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_PACKAGE", tmp_path)
    (tmp_path / "inner").mkdir()
    (tmp_path / "top.py").write_text("from broadstreet.inner import (\n    middle,\n)\n")
    (tmp_path / "inner/middle.py").write_text("from broadstreet.bottom import step\n")

    def key(**sources):
        for name, text in sources.items():
            (tmp_path / f"{name}.py").write_text(text)
        kernel_cache._read.cache_clear()
        return kernel_cache.source_digest(tmp_path / "top.py")

    first = key(bottom="step = 1", aside="")
    assert key(aside="changed = True") == first
    assert key(bottom="step = 2") != first


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_passed_over_and_mended(ending, tmp_path):
    (path := tmp_path / "made.py").write_text("def double(x):\n    return 2 * x\n")

    def fresh():
        names = {"__name__": __name__}
        exec(compile(path.read_text(), path, "exec"), names)
        compiled = kernel(names["double"])
        return compiled(21), sum(compiled.stats.cache_hits.values())

    assert [fresh(), fresh()] == [(42, 0), (42, 1)]
    next(tmp_path.rglob(f"*.{ending}")).write_bytes(b"\x80\x05damaged")
    assert [fresh(), fresh()] == [(42, 0), (42, 1)]
