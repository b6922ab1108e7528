"""Which findings an open file gets, and when."""

import os

import pytest

import pyregions
from pyregions.api.check import Linter
from pyregions.editor.roots import locate

from .desk import Desk

STOP = "def fail():\n    raise SystemExit\n"
USER = """\
from app.stop import fail
def f(a):
    if a:
        b = 1
    else:
        fail()
    return b
    print(a)
"""
TRUE = [(8, "unreachable")]
"""Without knowing `fail`, there is also an unbound `b`."""
LONE = "def f(a):\n    if a:\n        b = 1\n    return b\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.fixture
def project(tmp_path):
    files = {"pyproject.toml": "", "app/__init__.py": "", "app/stop.py": STOP, "sub/old.py": USER}
    write(tmp_path / "project", files)
    return tmp_path / "project"


def all_shown(desk):
    desk.settle()
    return [[(each.line, each.rule) for each in found] for _, found in desk.published]


@pytest.mark.parametrize("name", ["sub/old.py", "sub/never_saved.py"])
@pytest.mark.parametrize("opened", ["project", "project/sub", "link", "sublink", ".", "other"])
def test_no_false_finding_is_ever_published(project, tmp_path, opened, name):
    (tmp_path / "link").symlink_to(project)
    (tmp_path / "sublink").symlink_to(project / "sub")
    through = {"link": f"link/{name}", "sublink": name.replace("sub", "sublink")}
    desk = Desk(tmp_path / opened)
    desk.type(tmp_path / through.get(opened, f"project/{name}"), USER)
    assert all_shown(desk) == [TRUE]


def test_files_and_folders_that_come_later(project, tmp_path):
    desk = Desk(project)
    desk.type(project / "sub/old.py", USER)
    desk.settle()
    write(project, {"later/halt.py": STOP})
    desk.type(project / "later/new.py", USER.replace("app.stop", "halt"))
    write(tmp_path, {"second/.git": "", "second/quit.py": STOP})
    desk.checker.set_workspaces([str(project), str(tmp_path / "second")])
    desk.type(tmp_path / "second/deep/new.py", USER.replace("app.stop", "quit"))
    assert all_shown(desk) == [TRUE] * 3


def test_an_import_that_has_only_been_typed_counts(project):
    desk, path = Desk(project), project / "sub/old.py"
    path.write_text("")
    assert desk.shown(path, "import app.stop\n") == []
    text = USER.replace("from app.stop import fail", "import app.stop")
    assert desk.shown(path, text.replace("fail()", "app.stop.fail()")) == TRUE


def test_a_script_in_no_project_learns_from_its_neighbours(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    write(tmp_path, {".git": "", "app/__init__.py": "", "app/stop.py": STOP, "music/a.py": ""})
    assert locate(str(tmp_path / "s.py"), [str(tmp_path)])[1].targets == (str(tmp_path / "app"),)
    assert Desk(tmp_path).shown(tmp_path / "s.py", USER) == TRUE


def test_a_package_that_is_opened_by_itself_learns_from_the_one_around_it(tmp_path):
    write(tmp_path, {"app/__init__.py": "", "app/stop.py": STOP, "app/views/__init__.py": ""})
    assert Desk(tmp_path / "app/views").shown(tmp_path / "app/views/a.py", USER) == TRUE


def test_a_file_that_is_saved_half_typed_counts_as_it_last_was(project):
    desk, stop = Desk(project), project / "app/stop.py"
    assert desk.shown(project / "sub/old.py", USER) == TRUE
    stop.write_text(STOP + "def half(")
    assert desk.shown(project / "sub/second.py", USER) == TRUE
    stop.unlink()
    assert (7, "maybe-unbound") in desk.shown(project / "sub/third.py", USER)


def test_the_standard_library_is_not_surveyed():
    assert locate(os.__file__, [])[1].targets == ()


def test_a_file_that_relies_on_no_other_does_not_wait(project):
    desk = Desk(project)
    desk.type(project / "lone.py", f"import os.path\n{LONE}")
    desk.work()
    assert len(desk.published) == 1
    assert all_shown(desk) == [[(5, "maybe-unbound")]]


def test_wrong_settings_in_one_folder_are_told_and_stop_no_other(project):
    write(project, {"a/pyproject.toml": "[tool.pyregions]\nselct = []\n", "a/m.py": LONE})
    desk = Desk(project)
    assert desk.shown(project / "sub/old.py", USER) == TRUE
    (complaint,) = desk.complaints
    assert str(project / "a/pyproject.toml") in complaint and "did you mean select" in complaint
    assert desk.shown(project / "a/m.py", LONE) == []
    for settings in "select = []", "selct = []", "selct = []":
        write(project, {"a/pyproject.toml": f"[tool.pyregions]\n{settings}\n"})
        desk.checker.files_changed()
        desk.settle()
    assert desk.complaints == [complaint, complaint]


@pytest.mark.parametrize(
    "name", [".tox/m.py", "env/lib/m.py", "build/m.py", "made/deep/m.py", "../site-packages/p/m.py"]
)
def test_files_that_check_skips_get_no_findings(project, name):
    settings = "[tool.pyregions]\nexclude = ['made']\n"
    files = {".git/HEAD": "", ".gitignore": "build/", "env/pyvenv.cfg": "", name: LONE}
    write(project, {"pyproject.toml": settings, **files})
    assert Desk(project).shown(project / name, LONE) == []


def test_only_findings_that_are_not_in_the_baseline_are_shown(project):
    path, desk = project / "m.py", Desk(project)
    write(project, {"m.py": LONE, "pyproject.toml": "[tool.pyregions]\nbaseline = 'known.json'\n"})
    pyregions.check(project, update_baseline=True)
    longer = LONE.replace("def f", "def g") + LONE
    assert desk.shown(path, longer) == [(4, "maybe-unbound")]
    path.write_text(longer)
    pyregions.check(project, update_baseline=True)
    desk.checker.settings_changed()
    assert desk.shown(path) == []


@pytest.fixture
def examined(monkeypatch):
    texts = []

    def watched(self, path, text, told, examine=Linter.examine_text):
        texts.append(text)
        return examine(self, path, text, told)

    monkeypatch.setattr(Linter, "examine_text", watched)
    return texts


def test_of_a_burst_of_edits_the_first_is_dropped_and_the_last_checked(project, examined):
    desk, texts = Desk(project), ["\n" * count + LONE for count in range(38)]
    for text in texts:
        desk.type(project / "m.py", text)
        desk.checker.step()
        desk.now += 0.03
    assert all_shown(desk) == [[(41, "maybe-unbound")]]
    assert examined == [texts[0], texts[-1]]


def test_a_save_checks_only_the_files_that_it_affects(project, examined):
    desk = Desk(project)
    desk.findings(project / "lone.py", LONE)
    desk.findings(project / "sub/old.py", USER)
    examined.clear()
    desk.checker.files_changed()
    assert (len(all_shown(desk)), examined) == (2, [])
    write(project, {"app/stop.py": "def fail():\n    pass\n"})
    desk.checker.files_changed()
    assert desk.shown(project / "sub/old.py") == [(7, "maybe-unbound"), *TRUE]
    assert set(examined) == {USER}
