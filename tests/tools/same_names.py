"""Usage: same_names.py LIST... Each line is a name in the module, and then its parameters in order."""
import inspect
import operator
import sys

import mrnprk

for listing in sys.argv[1:]:
    with open(listing) as lines:
        for name, *parameters in map(str.split, lines):
            found = operator.attrgetter(name)(mrnprk)
            if parameters and list(inspect.signature(found).parameters)[:len(parameters)] != parameters:
                sys.exit(f"{name} no longer starts with the parameters {parameters}")
