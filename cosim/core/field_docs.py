"""Reading the docstring that follows each field of a class."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise


def one_line(text):
    return " ".join((text or "").split())


@cache
def own_docstrings(owner):
    """By field, in order, leaving out the inherited ones. Empty for a field that has none."""
    body = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0].body
    return {
        field.target.id: one_line(after.value.value) if isinstance(after, ast.Expr) else ""
        for field, after in pairwise([*body, None])
        if isinstance(field, ast.AnnAssign)
    }
