- id: pyregions
  name: pyregions
  description: Find unbound variables, dead stores, dead code and settled tests
  entry: pyregions check --changed
  language: python
  types_or: [python, jupyter]
  # One run sees the callees in every file, and uses every core by itself.
  require_serial: true
  minimum_pre_commit_version: "2.9.2"
