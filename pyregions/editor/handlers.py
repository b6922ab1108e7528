"""What is done for each message of the protocol."""

from __future__ import annotations

import os
from typing import Any

from lsprotocol import types

from .actions import SHOW_NOTES
from .server import Server

_QUICK_FIX, _EXTRACT = types.CodeActionKind.QuickFix, types.CodeActionKind.RefactorExtract


def make_server() -> Server:
    server = Server()
    for add_handlers in _life_cycle, _changes, _questions, _edits:
        add_handlers(server)
    return server


def _life_cycle(server: Server) -> None:
    @server.feature(types.INITIALIZE)
    def beginning(params: types.InitializeParams) -> None:
        server.configure(params.initialization_options)
        server.checker.set_workspaces(server.workspaces())

    @server.feature(types.SHUTDOWN)
    def ending(params: None) -> None:
        server.is_shut_down = True


def _changes(server: Server) -> None:
    checker = server.checker

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        uri = params.text_document.uri
        checker.open(uri, server.path_of(uri), params.text_document.text)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        checker.edit(uri, server.workspace.get_text_document(uri).source)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        checker.close(uri)
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        checker.files_changed()

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def changed_on_disk(params: types.DidChangeWatchedFilesParams) -> None:
        """For an editor that watches files. A baseline is a JSON file of any name."""
        if {os.path.splitext(change.uri)[1] for change in params.changes} == {".json"}:
            checker.settings_changed()
        else:
            checker.files_changed()

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def folders_changed(params: types.DidChangeWorkspaceFoldersParams) -> None:
        checker.set_workspaces(server.workspaces())


def _questions(server: Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> types.Hover | None:
        formats = server.capability("text_document.hover.content_format")
        in_markdown = types.MarkupKind.Markdown in (formats or ())
        return server.answers(params.text_document.uri).hover(params.position, in_markdown)

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> list[types.Location]:
        return server.answers(params.text_document.uri).definitions(params.position)

    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    def references(params: types.ReferenceParams) -> list[types.Location]:
        answers = server.answers(params.text_document.uri)
        return answers.references(params.position, params.context.include_declaration)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    def highlight(params: types.DocumentHighlightParams) -> list[types.DocumentHighlight]:
        return server.answers(params.text_document.uri).highlights(params.position)

    @server.feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
    def selection(params: types.SelectionRangeParams) -> list[types.SelectionRange]:
        return list(map(server.answers(params.text_document.uri).selection, params.positions))

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    def inlay_hints(params: types.InlayHintParams) -> list[types.InlayHint]:
        uri, lines = params.text_document.uri, params.range
        document = server.document(uri)
        hints = document.hints(lines.start.line + 1, lines.end.line + 1, server.hint_kinds)
        can_refresh = server.capability("workspace.inlay_hint.refresh_support")
        if document.has_unranked_functions and can_refresh:
            server.call_soon(ask_again)  # once this answer has gone
        return list(map(server.answers(uri).inlay_hint, hints))

    def ask_again() -> None:
        server.workspace_inlay_hint_refresh(None)

    @server.feature("pyregions/page")
    def page(params: Any) -> dict[str, str]:
        from .page import page_at

        return page_at(server.document(params.uri).buffer, params.line)


def _edits(server: Server) -> None:
    @server.feature(
        types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([_QUICK_FIX, _EXTRACT])
    )
    def actions(params: types.CodeActionParams) -> list[types.CodeAction]:
        offers, found = server.actions(params.text_document.uri), []
        if _is_wanted(_QUICK_FIX, params.context):
            server.checker.finish(params.text_document.uri)
            found += offers.silencers(params.range)
        if _is_wanted(_EXTRACT, params.context):
            found += offers.extractions(params.range)
        if server.capability("text_document.code_action.disabled_support"):
            return found
        # Such an editor would offer a refusal as if it did something.
        if params.context.trigger_kind == types.CodeActionTriggerKind.Invoked:
            for action in found:
                if action.disabled:
                    server.show(action.title, types.MessageType.Info)
        return [action for action in found if not action.disabled]

    @server.feature("pyregions/extract")
    def extract(params: Any) -> dict[str, Any]:
        offers = server.actions(params.uri)
        return offers.named_extraction(params.version, params.first, params.last, params.name)

    @server.command(SHOW_NOTES)
    def show_notes(*notes: str) -> None:
        for note in notes:
            server.show(note, types.MessageType.Warning)


def _is_wanted(kind: types.CodeActionKind, context: types.CodeActionContext) -> bool:
    """`refactor` takes in `refactor.extract`."""
    only = context.only
    return not only or any(f"{kind.value}.".startswith(wanted + ".") for wanted in only)
