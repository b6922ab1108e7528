"""The server in this process, with all its messages waiting before it begins."""

import io
import json
import re
import sys
import threading
from dataclasses import replace

import pytest

from pyregions.editor.buffer import Buffer
from pyregions.findings import CONFIDENCES, Finding

pytest.importorskip("pygls")

from pygls import io_

from pyregions.editor import actions
from pyregions.editor.answers import Answers
from pyregions.editor.handlers import make_server

from .test_hints import tangled

TEXT = "def f(a):\n    for b in a:\n        if b:\n            break\n        print(b)\n"
URI = "untitled:one"
DOCUMENT = {"textDocument": {"uri": URI}}


@pytest.fixture(autouse=True)
def empty_home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))


def lines(first, last):
    start, end = ({"line": line, "character": 0} for line in (first - 1, last))
    return DOCUMENT | {"range": {"start": start, "end": end}}


def request(number, method, params=None):
    return {"id": number, "method": method, "params": params}


def action(number, first, last, **context):
    context = {"context": {"diagnostics": [], "only": ["refactor"], **context}}
    return request(number, "textDocument/codeAction", lines(first, last) | context)


def edit(version, text):
    params = {"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"text": text}]}
    return {"method": "textDocument/didChange", "params": params}


def talk(*messages, text=TEXT, capabilities=None, options=None):
    """The replies by their numbers, and the server's own messages by their methods."""
    beginning = {"capabilities": capabilities or {}, "initializationOptions": options}
    item = {"uri": URI, "languageId": "python", "version": 1, "text": text}
    opened = {"method": "textDocument/didOpen", "params": {"textDocument": item}}
    every = [request(0, "initialize", beginning), opened, *messages]
    bodies = [json.dumps({"jsonrpc": "2.0", **each}).encode() for each in every]
    framed = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
    server, written = make_server(), io.BytesIO()
    io_.run(threading.Event(), io.BytesIO(framed), server.protocol)
    server.run(io.BytesIO(), written)
    sent = map(json.loads, re.split(rb"Content-Length.*\n.*\n\r\n", written.getvalue())[1:])
    return {each.get("method", each.get("id")): each for each in sent}


def test_requests_come_before_checks_unless_they_are_cancelled_or_too_late():
    hover = DOCUMENT | {"position": {"line": 4, "character": 9}}
    said = talk(
        request(1, "textDocument/inlayHint", lines(1, 5)),
        request(2, "textDocument/hover", hover),
        request(3, "textDocument/hover", hover),
        {"method": "$/cancelRequest", "params": {"id": 3}},
        edit(2, "\n" + TEXT),
        request(4, "textDocument/inlayHint", lines(1, 6)),
        request(5, "shutdown"),
        request(6, "textDocument/hover", hover),
    )
    errors = {key: each.get("error", {}).get("code") for key, each in said.items()}
    assert errors == {0: None, 1: -32801, 2: None, 3: -32800, 4: None, 5: None, 6: -32600}
    (hint,) = said[4]["result"]
    words, link = hint["label"]
    assert hint["position"] == {"line": 5, "character": 16}
    assert (words["value"], link["value"], link["tooltip"]) == ("unless ", "5", "5: break")
    assert link["location"]["range"]["start"] == {"line": 4, "character": 12}


def test_a_request_with_wrong_parameters_gets_a_reply():
    assert talk(request(1, "textDocument/hover", DOCUMENT))[1]["error"]["code"] == -32602


def test_a_kind_of_hint_can_be_turned_off():
    asked = request(1, "textDocument/inlayHint", lines(1, 5))
    assert talk(asked, options={"hints": {"exits": False}})[1]["result"] == []


def test_a_refusal_is_no_action_for_an_editor_that_cannot_disable_one():
    said = talk(action(1, 3, 4))
    assert (said[1]["result"], "window/showMessage" in said) == ([], False)
    said = talk(action(1, 3, 4, triggerKind=1))
    assert said[1]["result"] == []
    assert "break" in said["window/showMessage"]["params"]["message"]


def test_an_editor_that_asks_for_a_name():
    chosen = {"uri": URI, "version": 1, "first": 5, "last": 5}
    said = talk(
        action(1, 5, 5),
        request(2, "pyregions/extract", chosen | {"name": "show"}),
        request(3, "pyregions/extract", chosen | {"name": "f"}),
        edit(2, "\n" + TEXT),
        request(4, "pyregions/extract", chosen | {"name": "show"}),
        options={"extractCommand": "ask"},
    )
    (offer,) = said[1]["result"]
    assert (offer["command"]["command"], "edit" in offer) == ("ask", False)
    assert chosen.items() < offer["command"]["arguments"][0].items()
    assert "def show(b):" in str(said[2]["result"]["edit"]["changes"][URI])
    assert "`f`" in said[3]["result"]["refusal"]
    assert "has changed" in said[4]["result"]["refusal"]


def test_the_notes_of_an_extraction_are_shown_after_its_edit(monkeypatch):
    def noted(*arguments, extract=actions.extract):
        return replace(extract(*arguments), notes=("look at this",))

    monkeypatch.setattr(actions, "extract", noted)
    (offer,) = talk(action(1, 5, 5))[1]["result"]
    said = talk(request(1, "workspace/executeCommand", offer["command"]))
    assert said["window/showMessage"]["params"]["message"] == "pyregions: look at this"


def test_the_def_of_a_complex_function_offers_its_splits():
    offers = talk(action(1, 2, 1), text=tangled("f"))[1]["result"]
    assert offers[0]["title"].endswith("into a function (complexity 12 here, 12 there)")
    assert all(offer["edit"] for offer in offers)


def test_a_page_without_the_html_extra_has_the_text_report(monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    asked = request(1, "pyregions/page", {"uri": URI, "line": 3})
    page = talk(asked, text=TEXT.replace("print(b)", "print('<b>')"))[1]["result"]
    assert (page["title"], "<b>" in page["html"]) == ("f", False)
    assert "unless 4" in page["html"] and "pyregions[html]" in page["html"]
    assert "does not compile" in talk(asked, text="def (")[1]["result"]["refusal"]


def test_severity_follows_confidence():
    answers = Answers(URI, Buffer("m.py", TEXT), "utf-16")
    found = [Finding("m.py", "f", 1, 1, 2, "unbound", "a", "", confidence=c) for c in CONFIDENCES]
    severities = [answers.diagnostic(each).severity.name for each in found]
    assert severities == ["Warning", "Information", "Hint"]


def test_whether_the_server_can_start(cli, monkeypatch):
    assert cli("server", "--check") == (0, "", "")
    monkeypatch.setitem(sys.modules, "pygls.lsp.server", None)
    status, _, err = cli("server", "--check")
    assert (status, "pyregions[editor]" in err) == (2, True)
