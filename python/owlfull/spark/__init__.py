"""The closure of a dump that is larger than one machine, on Apache Spark. It needs the extra `spark`.

`materialize` takes and gives a DataFrame, and `python -m owlfull.spark` reads and writes files. Both give the triples
that one machine would. `docs/spark.md` is the manual.
"""

from ._frames import materialize
from ._loop import Step

__all__ = ["Step", "materialize"]
