"""The choices that users make, named once for every layer above the core."""

MODELS = ("caught", "all", "none")
GRAPHS = ("flow", "blocks", "regions", "dominators", "postdominators", "dependence")


def check_model(exceptions: str) -> str:
    if exceptions not in MODELS:
        raise ValueError(f"exceptions must be one of {', '.join(MODELS)}, not {exceptions!r}")
    return exceptions
