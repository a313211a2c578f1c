"""Reading the docstring that follows each field of a class."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise
from typing import cast


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


@cache
def own_docstrings(owner: type) -> dict[str, str]:
    """By field, in order, leaving out the inherited ones. Empty for a field that has none."""
    body = cast(ast.ClassDef, ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]).body
    return {
        ast.unparse(field.target): one_line(ast.literal_eval(after.value))
        if isinstance(after, ast.Expr)
        else ""
        for field, after in pairwise([*body, None])
        if isinstance(field, ast.AnnAssign)
    }
