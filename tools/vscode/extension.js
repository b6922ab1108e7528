// Starts `pyregions server`, and adds the three things that the protocol cannot ask of an editor:
// a link that goes to a line, a question for a function's name, and a page beside the text.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { locate, pythonEnvironments } = require("./locate");

let client;
let log;
let panel;
let watcher;
let starting = Promise.resolve();

function activate(context) {
  log = vscode.window.createOutputChannel("pyregions", { log: true });
  watcher = vscode.workspace.createFileSystemWatcher("**/{*.py,pyproject.toml,.gitignore,*.json}");
  context.subscriptions.push(
    log,
    watcher,
    vscode.commands.registerCommand("pyregions.restart", restart),
    vscode.commands.registerCommand("pyregions.showFunction", showFunction),
    vscode.commands.registerCommand("pyregions.extract", extract),
    vscode.commands.registerCommand("pyregions.reveal", reveal),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const sections = ["pyregions", "python.defaultInterpreterPath"];
      if (sections.some((section) => change.affectsConfiguration(section))) restart();
    }),
  );
  pythonEnvironments().then((environments) => {
    if (environments) context.subscriptions.push(environments.onDidChangeActiveEnvironmentPath(restart));
  });
  restart();
}

async function deactivate() {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.dispose().catch((error) => log.error(error));
}

/** One start waits for the one before, so that there are never two servers. */
function restart() {
  starting = starting.then(deactivate).then(start).catch((error) => log.error(error));
  return starting;
}

async function start() {
  const { program, problem, remedy } = await locate(log);
  if (!program) {
    explainAbsence(problem, remedy); // not awaited: the message may stay up for ever
    return;
  }
  const settings = vscode.workspace.getConfiguration("pyregions");
  client = new LanguageClient("pyregions", "pyregions", program, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "python" })),
    outputChannel: log,
    initializationOptions: { hints: settings.get("hints"), extractCommand: "pyregions.extract" },
    synchronize: { fileEvents: watcher },
    middleware: { provideInlayHints },
  });
  await client.start();
}

async function explainAbsence(problem, remedy) {
  const [copy, again] = ["Copy the Command", "Look Again"];
  const choice = remedy
    ? await vscode.window.showErrorMessage(`${problem} In a clone of pyregions, run: ${remedy}`, copy, again)
    : await vscode.window.showErrorMessage(problem, again);
  if (choice === again) restart();
  if (choice === copy) {
    await vscode.env.clipboard.writeText(remedy);
    if (await vscode.window.showInformationMessage("Run the copied command in a clone of pyregions.", again)) restart();
  }
}

async function provideInlayHints(document, range, token, next) {
  const hints = (await next(document, range, token)) ?? [];
  hints.forEach((hint, index) => {
    // VS Code takes a location for a symbol, and goes to its definition. Ours are lines.
    for (const part of hint.label.filter((each) => each.location)) {
      part.command = { title: `Go to ${part.value}`, command: "pyregions.reveal", arguments: [part.location] };
      part.location = undefined;
    }
    // It leaves so little room before a hint that the words would run together.
    const isFirst = hints[index - 1]?.position.line !== hint.position.line;
    hint.label.unshift(new vscode.InlayHintLabelPart(isFirst ? " " : "· "));
  });
  return hints;
}

/** A single line gets the cursor. Several are selected, ready to be extracted. */
function reveal({ uri, range }) {
  const selection = range.isSingleLine ? new vscode.Range(range.start, range.start) : range;
  return vscode.window.showTextDocument(uri, { selection });
}

/** The server's code action passes the lines, a name that is free, and the text's version. */
async function extract({ name: suggested, ...lines }) {
  const ask = (name) => client.sendRequest("pyregions/extract", { ...lines, name: name.trim() });
  const name = await vscode.window.showInputBox({
    title: `Extract lines ${lines.first}-${lines.last}`,
    prompt: "The name of the new function",
    value: suggested,
    validateInput: async (typed) => (await ask(typed)).refusal,
  });
  if (name === undefined) return;
  const { edit, notes, refusal } = await ask(name);
  if (refusal) {
    vscode.window.showErrorMessage(`Cannot extract: ${refusal}`);
  } else if (await vscode.workspace.applyEdit(await client.protocol2CodeConverter.asWorkspaceEdit(edit))) {
    for (const note of notes) vscode.window.showWarningMessage(`pyregions: ${note}`);
  }
}

async function showFunction() {
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.languageId !== "python") return;
  await starting;
  if (!client?.isRunning()) await restart();
  if (!client?.isRunning()) return;
  const { title, html, refusal } = await client.sendRequest("pyregions/page", {
    uri: client.code2ProtocolConverter.asUri(editor.document.uri),
    line: editor.selection.active.line + 1,
  });
  if (refusal) {
    vscode.window.showWarningMessage(`pyregions: ${refusal}`);
    return;
  }
  if (!panel) {
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    panel = vscode.window.createWebviewPanel("pyregions.page", title, beside, options);
    panel.onDidDispose(() => (panel = undefined));
  }
  panel.title = title;
  panel.webview.html = html;
  panel.reveal(undefined, true);
}

module.exports = { activate, deactivate };
