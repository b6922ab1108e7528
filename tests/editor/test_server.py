"""The server as an editor meets it, over standard input and output."""

import asyncio
import sys

import pytest

pytest_lsp = pytest.importorskip("pytest_lsp")
types = pytest.importorskip("lsprotocol.types")
pytestmark = pytest.mark.asyncio

TEXT = """\
def size(flag, rows):
    if flag:
        n = 1
    for row in rows:
        n = len(row)
        print(n)
    return "é𝑥", n
"""


class Editor:
    """One open file. Lines count from 1 here, and columns are the protocol's."""

    def __init__(self, client, path):
        self.client, self.version = client, 0
        self.document = types.TextDocumentIdentifier(path.as_uri())

    async def type(self, text):
        self.text, self.version, uri = text, self.version + 1, self.document.uri
        if self.version == 1:
            item = types.TextDocumentItem(uri, "python", 1, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        else:
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(
                    types.VersionedTextDocumentIdentifier(self.version, uri),
                    [types.TextDocumentContentChangeWholeDocument(text)],
                )
            )
        async with asyncio.timeout(30):
            await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        return list(self.client.diagnostics[self.document.uri])

    async def comes_to(self, rules):
        """Wait for what the server learns in the background."""
        async with asyncio.timeout(30):
            while [found.code for found in self.client.diagnostics[self.document.uri]] != rules:
                await asyncio.sleep(0.02)
        return True

    async def ask(self, method, line, column, **more):
        if method != "SelectionRange":
            more["position"] = types.Position(line - 1, column)
        params = getattr(types, f"{method.rstrip('s')}Params")(text_document=self.document, **more)
        name = f"textDocument/{method[0].lower()}{method[1:]}"
        return await asyncio.wait_for(self.client.protocol.send_request_async(name, params), 30)

    async def actions(self, first, last, only=None):
        lines = types.Range(types.Position(first - 1, 0), types.Position(last, 0))
        params = types.CodeActionParams(self.document, lines, types.CodeActionContext([], only))
        return await self.client.text_document_code_action_async(params)

    def edited(self, action):
        lines = [line.encode("utf-16-le") for line in [*self.text.splitlines(True), ""]]
        whole = b"".join(lines)
        edits = sorted(action.edit.changes[self.document.uri], key=lambda edit: edit.range.start)
        for edit in reversed(edits):
            start, end = (
                sum(map(len, lines[: at.line])) + 2 * at.character
                for at in (edit.range.start, edit.range.end)
            )
            whole = whole[:start] + edit.new_text.encode("utf-16-le") + whole[end:]
        return whole.decode("utf-16-le")


def places(found):
    return [(f.range.start.line + 1, f.range.start.character, f.range.end.character) for f in found]


@pytest_lsp.fixture(
    config=pytest_lsp.ClientServerConfig([sys.executable, "-m", "pyregions", "server"])
)
async def client(lsp_client: pytest_lsp.LanguageClient, tmp_path):
    (tmp_path / "pyproject.toml").touch()
    (tmp_path / "stop.py").write_text("def fail():\n    raise SystemExit\n")
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(
        types.InitializeParams(capabilities, root_uri=tmp_path.as_uri())
    )
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def editor(client, tmp_path):
    return Editor(client, tmp_path / "open.py")


async def test_findings_follow_the_unsaved_text_and_can_be_silenced(editor):
    (found,) = await editor.type(TEXT)
    assert (found.code, places([found])) == ("maybe-unbound", [(7, 18, 19)])
    assert [step.location.range.start.line + 1 for step in found.related_information] == [2, 4]
    assert places(await editor.type("\f\n" + TEXT)) == [(8, 18, 19)]

    assert places(await editor.type("def broken(:\n" + TEXT)) == [(8, 18, 19)]
    assert await editor.ask("Hover", 7, 18) is None
    assert not await editor.ask("Definition", 7, 18)
    assert not await editor.actions(2, 8)

    await editor.type(TEXT)
    (silence,) = await editor.actions(7, 7, ["quickfix"])
    assert editor.edited(silence) == TEXT[:-1] + "  # pyregions: ignore[maybe-unbound]\n"
    assert await editor.type(editor.edited(silence)) == []


async def test_questions(editor):
    await editor.type(TEXT)
    hover = (await editor.ask("Hover", 7, 18)).contents.value
    assert "n comes from\n  3  n = 1\n  5  n = len(row)\n  or may be unbound" in hover
    assert "for row in rows" in (await editor.ask("Hover", 6, 9)).contents.value
    assert await editor.ask("Hover", 40, 0) is None
    assert places(await editor.ask("Definition", 7, 18)) == [(3, 8, 9), (5, 8, 9)]
    reads = await editor.ask("References", 5, 8, context=types.ReferenceContext(False))
    assert places(reads) == [(6, 14, 15), (7, 18, 19)]
    assert places(await editor.ask("DocumentHighlight", 5, 8)) == [(5, 8, 20), (6, 8, 16)]
    (step,) = await editor.ask("SelectionRange", 0, 0, positions=[types.Position(4, 9)])
    growth = []
    while step:
        growth.append((step.range.start.line + 1, step.range.end.line + 1))
        step = step.parent
    assert growth == [(5, 5), (5, 6), (4, 6), (1, 7)]


async def test_a_selection_is_extracted_or_says_why_not(editor):
    text = "def f(a):\r\n    for b in a:\r\n        if b:\r\n            break\r\n"
    text += "    a = a + '𝑥'\r\n    return a"
    await editor.type(text)
    for line in 5, 6:
        (action,) = await editor.actions(line, line, ["refactor"])
        scope = {}
        exec(editor.edited(action), scope)
        assert (action.kind, scope["f"]("a"), "extracted" in scope) == (
            "refactor.extract",
            "a𝑥",
            True,
        )
    (refused,) = await editor.actions(3, 4)
    assert (refused.edit, "break" in refused.disabled.reason) == (None, True)


async def test_what_other_files_and_the_settings_say_is_learned(editor, tmp_path):
    (tmp_path / "open.py").write_text("from stop import fail\n")
    saved = types.DidSaveTextDocumentParams(editor.document)
    body = "    if a:\n        b = 1\n    else:\n        fail()\n    return b\n    print(a)\n"
    await editor.type(f"from stop import fail\ndef f(a):\n{body}")
    editor.client.text_document_did_save(saved)
    assert await editor.comes_to(["unreachable"])  # and no unbound `b`
    (tmp_path / "pyproject.toml").write_text("[tool.pyregions]\nignore = ['unreachable']\n")
    editor.client.text_document_did_save(saved)
    assert await editor.comes_to([])
