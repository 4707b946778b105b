"""``python -m pystenmin`` is the ``pystenmin`` command."""

from ._cli import main

raise SystemExit(main())
