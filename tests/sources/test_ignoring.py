"""What we take git to ignore, against what git does."""

import os
import shutil
import subprocess

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pyregions.sources.ignoring import GitIgnore
from pyregions.sources.targets import files_of

FILES = [
    f"{folder}{name}.py"
    for folder in ("", "a/", "a/b/", "a/b/a/", "b/", "b/ab/", "x y/")
    for name in ("a", "ab", "b1", "#c", "!d")
]
PARTS = [
    *("a", "b", "ab", "a.py", "*.py", "*", "**", "a*", "*b*", "?.py", "#c.py", "["),
    *("[ab]", "[!a]*", "[a-b]?.py", "*[[:digit:]].py", "A*", "*.PY", r"\#c.py", r"\!d.py", r"x\ y"),
]
patterns = st.builds(
    lambda start, parts, end: start + "/".join(parts) + end,
    st.sampled_from(["", "", "/", "!", "!/"]),
    st.lists(st.sampled_from(PARTS), min_size=1, max_size=3),
    st.sampled_from(["", "", "/", "  ", "\r"]),
)
ignore_files = st.lists(patterns, max_size=4).map("\n".join)


def make(root, files=FILES):
    for name in files:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


def kept(target):
    files = files_of(str(target), ignored=GitIgnore())
    return sorted(os.path.relpath(file.path, target) for file in files if not file.error)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    return tmp_path / "home"


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_against_git(tmp_path):
    root = tmp_path / "repository"
    make(root)
    subprocess.run(["git", "init", "-q", root], check=True)
    (root / ".git" / "info").mkdir(exist_ok=True)

    @settings(max_examples=settings().max_examples // 2)
    @given(ignore_files, ignore_files, ignore_files, st.booleans())
    @example("*\n!*/\n!a.py", "", "", False)
    @example("a/**\n!a/a.py", "", "", False)
    @example("a/\n!a/a.py", "!ab.py", "", False)
    def agree(top, inner, private, ignores_case):
        (root / ".git/config").write_text(f"[core]\n\tignoreCase = {ignores_case} ; why\n")
        for name, text in (
            (".gitignore", top),
            ("a/.gitignore", inner),
            (".git/info/exclude", private),
        ):
            (root / name).write_text(text + "\n", newline="")
        command = ["git", "ls-files", "-z", "--others", "--exclude-standard", "*.py"]
        listed = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
        assert kept(root) == sorted(listed.stdout.split("\0")[:-1])

    agree()


def test_outer_patterns_count_unless_they_ignore_the_target(tmp_path, home):
    root = tmp_path / "repository"
    make(root, [".git/HEAD", "src/a.py", "src/b_pb2.py", "src/mine.py", "build/c_pb2.py"])
    (root / ".gitignore").write_text("*_pb2.py\nbuild")
    (tmp_path / ".gitignore").write_text("a.py")
    make(home, ["patterns"])
    (home / "patterns").write_text("mine.py")
    (home / ".gitconfig").write_text("[core]\n\texcludesFile = ~/patterns\n")
    assert kept(root / "src") == ["a.py"]
    assert kept(root / "build") == ["c_pb2.py"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_worktree_has_the_settings_and_excludes_of_its_repository(tmp_path):
    def git(*arguments):
        who = "-c", "user.name=test", "-c", "user.email=test@example.org"
        subprocess.run(["git", *who, *arguments], cwd=tmp_path, check=True, capture_output=True)

    git("init", "main")
    git("-C", "main", "commit", "--allow-empty", "-m", "first")
    git("-C", "main", "config", "core.ignorecase", "true")
    git("-C", "main", "worktree", "add", "../tree")
    make(tmp_path, ["main/.git/info/exclude", "tree/a.py", "tree/b.py"])
    (tmp_path / "main/.git/info/exclude").write_text("B.py")
    assert kept(tmp_path / "tree") == ["a.py"]


def test_a_folder_that_is_no_repository(tmp_path, monkeypatch):
    make(tmp_path, ["work/a.py", "work/src/b.py", "work/src/c.py"])
    (tmp_path / ".gitignore").write_text("a.py")
    (tmp_path / "work" / ".gitignore").write_text("b.py")
    assert kept(tmp_path / "work") == ["a.py", "src/c.py"]
    monkeypatch.chdir(tmp_path / "work")
    assert kept("src") == ["c.py"]
