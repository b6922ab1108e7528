// A CPython under Pyodide, in place of `python`:  node tools/pyodide.mjs FOLDER -m MODULE [arguments]
// FOLDER holds node_modules/pyodide, and the Python packages in packages/. tools/check makes it.
// The module runs in the project's root, and sees that and any absolute path among its arguments.

import { existsSync, mkdirSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const [folder, flag, ...argv] = process.argv.slice(2);
if (flag !== "-m" || !argv.length) {
  console.error("usage: node tools/pyodide.mjs FOLDER -m MODULE [arguments]");
  process.exit(2);
}
// Node would quote the line that threw, and all of Pyodide is one line.
process.on("uncaughtException", (error) => {
  console.error(error.message ?? error);
  process.exit(1);
});
const root = dirname(dirname(fileURLToPath(import.meta.url)));
const { loadPyodide } = await import(pathToFileURL(resolve(folder, "node_modules/pyodide/pyodide.mjs")));
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name === "PYREGIONS_EXAMPLES"));
const pyodide = await loadPyodide({ env });

const mounts = new Map([
  ["/project", root],
  ["/packages", resolve(folder, "packages")],
  ["/compiled", resolve(folder, "compiled")],
]);
mkdirSync(mounts.get("/compiled"), { recursive: true });
for (const path of argv.filter(isAbsolute)) {
  const shown = existsSync(path) && statSync(path).isDirectory() ? path : dirname(path);
  mounts.set(shown, shown);
}
for (const [inside, outside] of mounts) {
  pyodide.FS.mkdirTree(inside);
  pyodide.mountNodeFS(inside, realpathSync(outside));
}

// The standard library comes zipped, and the tests read some of its files as real code.
process.exitCode = pyodide.runPython(`
import os, runpy, sys, sysconfig, zipfile
zipfile.ZipFile(next(p for p in sys.path if p.endswith(".zip"))).extractall(sysconfig.get_path("stdlib"))
os.chdir("/project")
sys.path[:0] = ["/project", "/packages"]
sys.pycache_prefix, sys.dont_write_bytecode = "/compiled", False
sys.argv = ${JSON.stringify(argv)}
print("CPython", sys.version.split()[0])
status = 0
try:
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
except SystemExit as stop:
    status = stop.code or 0
sys.stdout.flush()
int(status) if isinstance(status, int) else 1
`);
