import json
import os

import pytest

from pyregions.batch import cache
from pyregions.batch.cache import Cache, default_folder, key_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYREGIONS_CACHE_DIR", str(tmp_path))
    return tmp_path


def test_an_entry_is_plain_json(folder):
    key = key_of(b"x", ["rule"])
    assert Cache("k").get(key) is None
    Cache("k").put(key, {"a": [1, "é\ud800"]})
    assert Cache("k").get(key) == {"a": [1, "é\ud800"]}
    (entry,) = folder.rglob("*.json")
    assert json.loads(entry.read_text())["value"] == {"a": [1, "é\ud800"]}


def test_a_key_depends_on_content_options_and_our_own_code(folder, monkeypatch):
    def key():
        cache._maker.cache_clear()
        try:
            return key_of(b"x", 1)
        finally:
            cache._maker.cache_clear()

    monkeypatch.setattr(cache, "__file__", str(folder / "batch" / "cache.py"))
    (folder / "rule.py").write_text("a")
    before = key()
    assert before == key()
    (folder / "rule.py").write_text("b")
    assert before != key()
    monkeypatch.undo()
    assert len({key_of(b"x", 1), key_of(b"y", 1), key_of(b"x", 2)}) == 3


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-3], lambda b: b.replace(b"[1,", b"[2,"), lambda b: b"[]" * 99],
)
def test_a_damaged_entry_is_a_miss(folder, damage):
    key = key_of(b"x", 1)
    Cache("k").put(key, [1, 2])
    (entry,) = folder.rglob("*.json")
    entry.write_bytes(damage(entry.read_bytes()))
    assert Cache("k").get(key) is None


def test_an_entry_under_another_key_is_a_miss(folder):
    Cache("k").put("a" * 40, 1)
    (entry,) = folder.rglob("*.json")
    entry.rename(entry.with_name("b" * 38 + ".json"))
    assert Cache("k").get("aa" + "b" * 38) is None


def test_what_was_used_longest_ago_goes_and_nothing_else(folder, monkeypatch):
    monkeypatch.setattr(cache, "LIMIT", 256 * 3 * 4096)
    store, keys = Cache("k"), [f"{n:040x}" for n in range(5)]
    for n, key in enumerate(keys):
        store.put(key, n)
        os.utime(folder / "k" / "00" / f"{key[2:]}.json", (n, n))
    (folder / "k" / "00" / "mine.json").write_text("x" * 99999)
    assert store.get(keys[0]) == 0
    store.put("f" * 40, "x" * 99999)
    store.trim()
    assert [store.get(key) for key in [*keys, "f" * 40]] == [0, None, None, 3, 4, None]
    assert (folder / "k" / "00" / "mine.json").exists()


def test_the_users_cache_folder(monkeypatch):
    monkeypatch.delenv("PYREGIONS_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", "/somewhere")
    assert default_folder() == os.path.join("/somewhere", "pyregions")
