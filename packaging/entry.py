"""Where both executables start. The windowed one has no console, so it takes a file and no command."""

import sys
from pathlib import Path

if Path(sys.executable).stem.endswith("-cli"):
    from ratesdesk.cli import main

    sys.exit(main())

from ratesdesk.gui import run_application

sys.exit(run_application(sys.argv[1] if len(sys.argv) > 1 else None))
