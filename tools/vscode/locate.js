// Find a pyregions whose server can start, or say how to install one.
"use strict";

const { execFile } = require("node:child_process");
const { existsSync } = require("node:fs");
const { homedir } = require("node:os");
const path = require("node:path");
const vscode = require("vscode");

// pyregions is installed from its source folder: a package of that name in an index is not ours.
const REQUIREMENT = '".[editor,html]"';
const PROBE_MILLISECONDS = 60_000;

/** The interface of the Python extension, if that is installed. */
async function pythonEnvironments() {
  try {
    const python = await vscode.extensions.getExtension("ms-python.python")?.activate();
    return python?.environments;
  } catch {
    return undefined;
  }
}

/** Without the Python extension, its setting or the workspace's `.venv` stands for a selection. */
async function selectedInterpreter(folder) {
  const environments = await pythonEnvironments();
  const active = environments?.getActiveEnvironmentPath(folder);
  const resolved = active && (await environments.resolveEnvironment(active));
  if (resolved?.executable.uri) return resolved.executable.uri.fsPath;

  const configured = vscode.workspace.getConfiguration("python", folder).get("defaultInterpreterPath");
  if (configured && configured !== "python") return expanded(configured, folder);

  const inside = process.platform === "win32" ? "Scripts/python.exe" : "bin/python";
  const local = folder && path.join(folder.fsPath, ".venv", inside);
  return local && existsSync(local) ? local : undefined;
}

/** A setting may use `~` and `${workspaceFolder}`, or be relative to the workspace. */
function expanded(setting, folder) {
  const base = folder?.fsPath ?? homedir();
  const text = setting.replace(/^~(?=[\\/])/, homedir).replaceAll("${workspaceFolder}", () => base);
  return /[\\/]/.test(text) ? path.resolve(base, text) : text;
}

/** Resolves to null if the server can start, and otherwise to the reason why it cannot. */
function probe({ command, args }) {
  return new Promise((resolve) => {
    const options = { timeout: PROBE_MILLISECONDS, cwd: homedir() };
    execFile(command, [...args, "--check"], options, (error, _, stderr) => {
      if (!error) resolve(null);
      else if (error.code === "ENOENT") resolve("there is no such program");
      else resolve(stderr.trim().split("\n").at(-1) || error.message);
    });
  });
}

/** Resolves to `{program}`, or to `{problem, remedy}`, where the remedy is a shell command. */
async function locate(log) {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const configured = vscode.workspace.getConfiguration("pyregions").get("path");
  if (configured) {
    const program = { command: expanded(configured, folder), args: ["server"] };
    const reason = await probe(program);
    if (!reason) return { program };
    return { problem: `The setting pyregions.path names ${program.command}, which cannot start: ${reason}` };
  }

  const python = await selectedInterpreter(folder);
  const candidates = [{ command: "pyregions", args: ["server"] }];
  // With -P, a folder named pyregions in the working directory is not imported in its place.
  if (python) candidates.unshift({ command: python, args: ["-P", "-m", "pyregions", "server"] });
  for (const program of candidates) {
    const reason = await probe(program);
    log.info(`${program.command} ${program.args.join(" ")}: ${reason ?? "found"}`);
    if (!reason) return { program };
  }
  const places = python ? `in ${python} or on the PATH` : "on the PATH";
  const problem = `pyregions, with its editor extra, was not found ${places}.`;
  if (!python) return { problem, remedy: `uv tool install ${REQUIREMENT}` };
  const quoted = /\s/.test(python) ? `"${python}"` : python;
  return { problem, remedy: `${quoted} -m pip install ${REQUIREMENT}` };
}

module.exports = { locate, pythonEnvironments };
