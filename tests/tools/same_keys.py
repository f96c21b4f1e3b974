"""Usage: same_keys.py OLD NEW. Every key of the old reports must be in the new ones, with its type."""
import json
import sys


def compare(old, new, path):
    if old is not None and type(old) is not type(new):
        sys.exit(f"{path} was {old!r} and is {new!r}")
    if isinstance(old, dict):
        for key, value in old.items():
            if key not in new:
                sys.exit(f"{path}.{key} is gone")
            compare(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and old:
        compare(old[0], new[0], path + "[0]")


with open(sys.argv[1]) as before, open(sys.argv[2]) as after:
    for was, now in zip(before, after, strict=True):
        compare(json.loads(was), json.loads(now), "report")
