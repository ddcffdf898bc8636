"""Lets ``python -m assayport`` stand for the command."""

from assayport.cli import main

main()
