"""A real VS Code, as code-server, on loopback and under a headless Chromium."""

import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from playwright.sync_api import expect, sync_playwright

HERE = Path(__file__).parent
EXTENSION = HERE / "pyregions.vsix"
SETTINGS = {
    "telemetry.telemetryLevel": "off",
    "update.mode": "none",
    "extensions.autoCheckUpdates": False,
    "extensions.ignoreRecommendations": True,
    "workbench.startupEditor": "none",
    "workbench.activityBar.location": "hidden",
    "files.autoSave": "off",
    "git.enabled": False,
    "editor.minimap.enabled": False,
    "editor.scrollBeyondLastLine": False,
    "editor.stickyScroll.enabled": False,
    "editor.autoClosingBrackets": "never",
    "editor.quickSuggestions": {"other": "off"},
}
SERVER_OPTIONS = "--disable-telemetry --disable-update-check --disable-proxy"
BROWSER_OPTIONS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *(f"--disable-{each}" for each in ("gpu", "background-networking", "component-update")),
]
PATIENCE_SECONDS = 60

# The Python extension is published only in a marketplace. This has the part of its interface that
# we use, and a command that selects an interpreter.
PYTHON_MANIFEST = {
    "name": "python",
    "publisher": "ms-python",
    "version": "0.0.1",
    "engines": {"vscode": "^1.91.0"},
    "main": "main.js",
    "activationEvents": ["onLanguage:python"],
    "contributes": {"commands": [{"command": "python.select", "title": "Select the Interpreter"}]},
}
PYTHON_EXTENSION = """
const vscode = require("vscode");
exports.activate = () => {
  const changed = new vscode.EventEmitter();
  let path = "python";
  vscode.commands.registerCommand("python.select", () => changed.fire((path = process.env.CHOSEN)));
  return { environments: {
    onDidChangeActiveEnvironmentPath: changed.event,
    getActiveEnvironmentPath: () => ({ id: path, path }),
    resolveEnvironment: async ({ path }) =>
      path === "python" ? undefined : { executable: { uri: vscode.Uri.file(path) } },
  } };
};
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@contextmanager
def code_server(entry, home, python):
    """Gives its address and password. Its PATH is `home/bin`, and the system's own folders."""
    write(home / "data/User/settings.json", json.dumps(SETTINGS))
    with ZipFile(home / "python.vsix", "w") as stand_in:
        stand_in.writestr("extension/package.json", json.dumps(PYTHON_MANIFEST))
        stand_in.writestr("extension/main.js", PYTHON_EXTENSION)
    write(home / ".profile", 'PATH="$HOME/bin:$PATH"')  # VS Code asks a login shell
    (home / "bin").mkdir()
    password = secrets.token_hex()
    environment = {
        "HOME": str(home),
        "PATH": os.defpath,
        "PASSWORD": password,
        "CHOSEN": python,
        "EXTENSIONS_GALLERY": "{}",
    }
    folders = ["--user-data-dir", home / "data", "--extensions-dir", home / "extensions"]
    command = [shutil.which("node"), entry, *folders, *SERVER_OPTIONS.split()]
    installs = [f"--install-extension={each}" for each in (home / "python.vsix", EXTENSION)]
    subprocess.run([*command, *installs], env=environment, check=True, capture_output=True)
    command += ["--bind-addr", "127.0.0.1:0", "--disable-workspace-trust"]
    with open(home / "log", "w") as log:
        server = subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    try:
        listening = wait_for(
            lambda: re.search(r"listening on (http\S+)", (home / "log").read_text())
        )
        yield listening[1], password
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return result


@contextmanager
def window(address, password, file):
    """A page in which a file is open, with its folder as the workspace."""
    with sync_playwright() as driver:
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = driver.chromium.launch(executable_path=chromium, args=BROWSER_OPTIONS)
        page = browser.new_page(viewport={"width": 1540, "height": 780})
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        expect.set_options(timeout=PATIENCE_SECONDS * 1000)
        page.request.post(f"{address}login", form={"password": password}, max_redirects=0)
        page.goto(f"{address}?folder={file.parent}")
        page.get_by_role("treeitem", name=file.name).dblclick()
        page.keyboard.press("Control+b")
        yield page
        browser.close()
