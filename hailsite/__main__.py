import sys

from hailsite.cli import main

sys.exit(main())
