import pytest


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Makes files in an empty current folder."""
    root = tmp_path / "project"
    root.mkdir()
    monkeypatch.chdir(root)
    monkeypatch.setenv("PYREGIONS_CACHE_DIR", str(tmp_path / "cache"))

    def write(files):
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, encoding="utf-8")

    return write
