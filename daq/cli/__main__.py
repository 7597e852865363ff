"""`python -m daq.cli` is `tieline`, for a process that cannot count on the PATH."""

from daq.cli.main import main

main()
