"""`python -m simc` is the command, also where the environment's scripts are not on the path."""

import os
import sys

from ._worker import command

os.execv(command(), ["simc", *sys.argv[1:]])
