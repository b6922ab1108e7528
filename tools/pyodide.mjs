// Run pytest on CPython 3.14 under Pyodide:  node tools/pyodide.mjs FOLDER [pytest arguments]
// FOLDER holds node_modules/pyodide, and the Python packages in packages/. tools/check makes it.

import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const [folder, ...options] = process.argv.slice(2);
const root = dirname(dirname(fileURLToPath(import.meta.url)));
const { loadPyodide } = await import(pathToFileURL(resolve(folder, "node_modules/pyodide/pyodide.mjs")));
const pyodide = await loadPyodide();
for (const [inside, outside] of [["/project", root], ["/packages", resolve(folder, "packages")]]) {
  pyodide.FS.mkdir(inside);
  pyodide.mountNodeFS(inside, outside);
}

// The standard library comes zipped, and the tests read some of its files as real code.
process.exitCode = pyodide.runPython(`
import os, sys, sysconfig, zipfile
zipfile.ZipFile(next(p for p in sys.path if p.endswith(".zip"))).extractall(sysconfig.get_path("stdlib"))
os.chdir("/project")
sys.path[:0] = ["/project", "/packages"]
sys.dont_write_bytecode = True
print("CPython", sys.version.split()[0])
import pytest
int(pytest.main(["-p", "no:cacheprovider", "-p", "no:faulthandler", "--capture=sys", *${JSON.stringify(options)}]))
`);
