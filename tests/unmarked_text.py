"""Finds English in the source that a user would see untranslated, since `tr` does not mark it."""

import ast
import re

# Any English that is given to one of these is shown.
SHOWN_BY = {"Problem", "refusal", "print", "print_lines", "print_table", "warn", "progress"}
SHOWN_AS = {"help", "rich_help_panel", "message", "cure"}  # a keyword, or a variable
WORDS = re.compile(r"[A-Za-z]{2,}[,:;]? [A-Za-z]{2,}|^[A-Z][a-z]+\b")
# Wherever it stands, a sentence is meant for a reader.
SENTENCE = re.compile(r"^\s*([A-Z{].*)?([a-z}] [a-z]{2,}|[a-z]{2,} {).*[.?]$", re.DOTALL)


def unmarked_text(source):
    """(line, text) for each such literal, with {} for the fields of an f-string."""
    found = []

    def visit(node, shown):
        if isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "{}" for p in parts)
            is_command = text.strip().startswith("jutaek ") and not text.endswith(".")
            if not is_command and (SENTENCE.search(text) or (shown and WORDS.search(text))):
                found.append((node.lineno, text))
            return
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return  # a docstring
        children, called = list(ast.iter_child_nodes(node)), _called(node)
        if called == "tr":
            children.remove(node.args[0])
        elif called.endswith("Error") and called not in ("InputError", "SelfCheckError"):
            return  # for a programmer
        elif called or isinstance(node, ast.Compare):
            shown = called in SHOWN_BY
        elif isinstance(node, ast.keyword) and node.arg in ("key", "file", "column"):
            shown = False  # a name
        for child in children:
            visit(child, shown or bool(_named(node) & SHOWN_AS))

    visit(ast.parse(source), False)
    return found


def _called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", "") or getattr(function, "attr", "")


def _named(node):
    if isinstance(node, ast.keyword):
        return {node.arg}
    targets = [*getattr(node, "targets", ()), getattr(node, "target", node)]
    is_assignment = isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign)
    return {getattr(each, "id", "") for each in targets} if is_assignment else set()
