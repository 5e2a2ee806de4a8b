"""Lets `python -m gravstudio` stand for the command `gravstudio`."""

from gravstudio.cli import main

main()
