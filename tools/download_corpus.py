"""Download the pure-Python wheels that corpus/libraries.txt pins into corpus/downloads."""

import subprocess
import sys
from pathlib import Path

CORPUS = Path(__file__).resolve().parent.parent / "corpus"
DOWNLOADS = CORPUS / "downloads"

if __name__ == "__main__":
    # Wheels only, so that no setup script runs.
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
    pins = ["--platform=any", "--requirement", CORPUS / "libraries.txt", "--dest", DOWNLOADS]
    sys.exit(subprocess.run([*pip, *pins]).returncode)
