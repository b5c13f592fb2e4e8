import subprocess
import sys

import pytest

from broadstreet.support import kernel_cache
from broadstreet.support.jit import kernel
from tests.helpers import ROOT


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


def test_a_second_kind_of_input_compiles_nothing():
    """In a process of its own, since other tests have loaded every kernel into this one."""
    script = """
import sys, numba, broadstreet
from tests.helpers import CHAIN, EXAMPLES, on_the_wards, with_every_oddity

def loaded():
    modules = [each for name, each in list(sys.modules.items()) if name.startswith("broadstreet")]
    found = [each for module in modules for each in vars(module).values()]
    kernels = [each for each in found if isinstance(each, numba.core.dispatcher.Dispatcher)]
    return {(each.__name__, types) for each in kernels for types in each.signatures}

on_the_wards().why
first = loaded()
with_every_oddity().why
broadstreet.locate(CHAIN, {"a": None, "b": None}, "bayes", reported=1).why
broadstreet.locate([("a", "b", 2), ("b", "c", 5)], {"a": 1, "c": 2}, watched=True).why
broadstreet.locate(EXAMPLES / "rumor/follows.csv", EXAMPLES / "rumor/posts.csv", reverse=True).why
print(len(first) > 5, loaded() - first)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert run.stdout == "True set()\n"
