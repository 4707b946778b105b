"""``python -m pystenmin`` is the ``pystenmin`` command."""

from ._cli.command import main

raise SystemExit(main())
