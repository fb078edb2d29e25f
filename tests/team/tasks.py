"""Jobs for the workers to unpickle. Each waits for a file, so nothing depends on the machine's speed."""

import os
import time
from pathlib import Path


def gated(folder, progress):
    """Leaves a note of the worker that runs it, whose process leads the group."""
    Path(folder, f"{os.getpgrp()}.worker").touch()
    while not Path(folder, "go").exists():
        progress(1, 2)
        time.sleep(0.05)
    return os.getpgrp()
