"""`python -m emgvoice.app` is the `emgvoice` command."""

import sys

from emgvoice.app.cli.main import main

sys.exit(main())
