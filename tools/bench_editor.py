"""From an edit to its diagnostics, as an editor waits for them: over standard input and output."""

import ast
import json
import subprocess
import sys
import time
from functools import partial
from statistics import median

from tests.oracles.library import STDLIB

from .timing import ENVIRONMENT, cpu_seconds, table

FILES = ("argparse.py", "inspect.py", "tarfile.py", "doctest.py", "turtle.py")
EDITS, KEYSTROKE_SECONDS = 25, 0.1


def send(server, method, params, **more):
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    server.stdin.flush()


def receive(server):
    headers = dict(line.split(b":") for line in iter(server.stdout.readline, b"\r\n"))
    return json.loads(server.stdout.read(int(headers[b"Content-Length"])))


def edits(text):
    """The text with one more line in one function after another, which moves all below it."""
    lines = text.splitlines(keepends=True)
    functions = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]
    ends = sorted((f.body[-1].lineno, f.body[-1].col_offset) for f in functions)
    ends = [(line, column) for line, column in ends if lines[line - 1][:column].isspace()]
    for line, column in ends[:: -(len(ends) // EDITS)]:
        lines.insert(line - 1, " " * column + "print()\n")
        yield "".join(lines)


def editor():
    argv, rows = [sys.executable, "-m", "pyregions", "server"], []
    with subprocess.Popen(argv, stdin=-1, stdout=-1, env=ENVIRONMENT) as server:
        send(server, "initialize", {"capabilities": {}}, id=1)
        receive(server)
        for path in map(STDLIB.joinpath, FILES):
            text, document = path.read_text(), {"uri": path.as_uri(), "version": 0}
            opened = document | {"languageId": "python", "text": text}
            send(server, "textDocument/didOpen", {"textDocument": opened})
            receive(server)
            ratios = []
            for edited in edits(text):
                change = {"textDocument": document, "contentChanges": [{"text": edited}]}
                time.sleep(KEYSTROKE_SECONDS)
                start = time.perf_counter()
                send(server, "textDocument/didChange", change)
                assert "diagnostics" in receive(server)["params"]
                waited = time.perf_counter() - start
                ratios.append(waited / cpu_seconds(partial(compile, edited, path, "exec")))
            rows.append([path.name, text.count("\n"), median(ratios), max(ratios)])
    table("From an edit to its diagnostics, × compile()", ["file", "lines", "median", "most"], rows)
