"""The installed `fracepi` command. The wheel keeps the project's modules in one folder."""

import sys
from pathlib import Path


def main() -> int:
    sys.path.insert(0, str(Path(__file__).parent))
    import app

    return app.main()
