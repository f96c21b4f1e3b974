"""The order conditions of an equation."""

from . import _arguments
from ._library import Error, Handle, c, call, take
from ._table import Record, Table


def trees(order: int, terms: str = "F(u, v)") -> Table:
    """The conditions of exactly this order, as mrnprk-trees lists them: `weight` must be 1/`density`.

    >>> len(trees(4, terms="F(u,v)"))
    26
    >>> trees(2, terms="F(u)")[0].density
    2
    """
    if order is None:
        raise Error("trees() needs an order")
    forest = Handle(c.forest_free)
    call(c.forest_alloc_for, _arguments.text("terms", terms), _arguments.count("order", order), forest.out)
    rows = Table()
    for n in range(c.forest_size(forest)):
        tree = c.forest_tree(forest, n)
        if tree.order == order:
            name, weight = take(c.tree_name(forest, n, 0, 0)), take(c.tree_sum(forest, n, 0, 0))
            figures = {key: getattr(tree, key) for key in ("order", "density", "symmetry", "nonlinear")}
            rows.append(Record(tree=name, **figures, weight=weight))
    return rows
