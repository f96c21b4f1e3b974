"""What mrnprk-check says of a method."""

import json
from typing import Any


class _Record(dict[str, Any]):
    """A JSON object whose keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None


class Verdict:
    """Its attributes are the JSON keys of mrnprk-check. It prints as the report, and is true if `ok`."""

    def __init__(self, report: str, keys: str) -> None:
        self._report = report
        self._keys = keys
        vars(self).update(json.loads(keys, object_hook=_Record))

    def __getattr__(self, key: str) -> Any:
        raise AttributeError(
            f"the verdict has no key {key!r}; some need a keyword of check(), as properties do"
        )

    def as_dict(self) -> dict[str, Any]:
        """The JSON object, as plain dictionaries and lists."""
        return dict(json.loads(self._keys))

    def __bool__(self) -> bool:
        return bool(self.ok)

    def __repr__(self) -> str:
        return self._report.rstrip("\n") + "".join(f"\nwarning: {line}" for line in self.warnings)
