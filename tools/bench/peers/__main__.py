"""Runs a peer on the files that the benchmark has just written, and prints its cell: python peers MODULE.FUNCTION

Parameters are tuned on the truth, and times leave out tuning, start-up and files.
"""

import importlib
import sys

module, function = sys.argv[1].split(".")
print(getattr(importlib.import_module(module), function)())
