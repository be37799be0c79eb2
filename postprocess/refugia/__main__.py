import sys

from refugia.cli import main

sys.exit(main())
