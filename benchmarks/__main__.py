"""`python -m benchmarks`. The work is in `command`, since a fresh process cannot import this file."""

import sys

from .command import main

sys.exit(main())
