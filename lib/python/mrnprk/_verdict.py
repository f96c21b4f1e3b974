"""What mrnprk-check says of a method."""

import json
from typing import Any

from ._table import Record, Table


class Verdict:
    """Its attributes are the JSON keys of mrnprk-check. It prints as the report, and is true if `ok`.

    >>> import mrnprk
    >>> verdict = mrnprk.load("rk4").check(order=5)
    >>> bool(verdict), verdict.order
    (False, 4)
    """

    def __init__(self, report: str, keys: str) -> None:
        self._report = report
        self._keys = keys
        for key, value in json.loads(keys, object_hook=Record).items():
            tabular = isinstance(value, list) and any(isinstance(row, Record) for row in value)
            setattr(self, key, Table(value) if tabular else value)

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
