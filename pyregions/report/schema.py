"""What every JSON document has in common."""

import json
import sys

SCHEMA = 1
PYTHON = sys.version.split()[0]

encode = json.JSONEncoder(check_circular=False).encode
