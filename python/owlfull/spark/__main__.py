"""`python -m owlfull.spark`. The import is absolute, so that `spark-submit` can be given this file."""

import sys

from owlfull.spark._command import main

if __name__ == "__main__":
    sys.exit(main())
