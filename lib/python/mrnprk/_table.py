"""Results that are tables."""

import html
from typing import Any, Iterable


class Record(dict[str, Any]):
    """A dictionary whose keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


class Table(list[Record]):
    """A list of rows, whose columns are attributes. It shows as a table, and pandas.DataFrame takes it.

    >>> import mrnprk
    >>> mrnprk.trees(3, terms="F(u)").column("density")
    [3, 6]
    """

    def column(self, key: str) -> list[Any]:
        """The values of one column."""
        return [row[key] for row in self]

    def _cells(self) -> list[list[str]]:
        return [list(self[0])] + [[_cell(value) for value in row.values()] for row in self] if self else []

    def __repr__(self) -> str:
        lines = self._cells()
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines) or "[]"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        rows = (row("td" if n else "th", line) for n, line in enumerate(self._cells()))
        return "<table>" + "\n".join(rows) + "</table>"
