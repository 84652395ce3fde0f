"""Splits a formula into short assignments, for a parser that limits the length of one."""

import ast

MAX_PARSER_LENGTH = 20_000  # characters, in muParser
MAX_INLINE_LENGTH = 200  # characters; a longer subexpression gets a name


def split_formula(formula: str) -> list[list[str]]:
    """Return pairs of a name and a formula, which may use the names before it. The last has the value of `formula`.

    Equal subexpressions share one name. The operations and their order are those of `formula`.
    """
    names: dict[str, str] = {}

    def shorten(node: ast.expr) -> ast.expr:
        match node:
            case ast.BinOp():
                node.left, node.right = shorten(node.left), shorten(node.right)
            case ast.UnaryOp():
                node.operand = shorten(node.operand)
            case ast.Call():
                node.args = [shorten(argument) for argument in node.args]
        text = _print_expression(node)
        if len(text) <= MAX_INLINE_LENGTH:
            return node
        return ast.Name(names.setdefault(text, f"s{len(names) + 1}"))

    result = _print_expression(shorten(ast.parse(formula, mode="eval").body))
    return [*([name, text] for text, name in names.items()), ["value", result]]


def _print_expression(node: ast.expr) -> str:
    return ast.unparse(node).replace(" * ", "*").replace(" / ", "/")
