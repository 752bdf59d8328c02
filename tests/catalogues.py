"""Brings the message catalogues into step with the source: `make messages`.

Each package under jutaek has one catalogue. A new message is added with an empty translation,
and one that is no longer used is dropped. Name packages to touch only theirs. Messages are the
literals given to `tr`, the commands' docstrings, and the comments of the sample review files.
"""

import ast
import sys
from collections import defaultdict

import polib
import typer

from jutaek.cli.app import build_app
from jutaek.messages import CATALOGUES, catalogue, literal
from jutaek.sample_comments import comments_in

SOURCE = CATALOGUES.parent


def commands(group=None, words=()):
    """(the words that call it, the command), for `jutaek` and everything under it."""
    group = group or typer.main.get_command(build_app())
    yield words, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*words, name))


def marked_messages():
    """{catalogue's name: its messages, in the order of the source}"""
    found = defaultdict(dict)
    for path in sorted(SOURCE.rglob("*.py")):
        first, *rest = path.relative_to(SOURCE).parts
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        calls = [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "tr"]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            text = call.args[0]
            assert isinstance(text, ast.Constant), f"{path}:{call.lineno}: tr takes a literal"
            found[first if rest else "jutaek"][text.value] = None
    found["cli"] |= {literal(command.help).template: None for _, command in commands()}
    for pattern in ("*/synthetic/review.toml", "*/first_review.toml"):
        for path in sorted((SOURCE / "programmes").glob(pattern)):
            comments = comments_in(path.read_text(encoding="utf-8"))
            found["programmes"] |= {comment.template: None for comment in comments}
    return {name: list(messages) for name, messages in found.items()}


def update(names):
    known = catalogue("ko")
    for name, messages in marked_messages().items():
        if names and name not in names:
            continue
        file = polib.POFile(wrapwidth=0)
        file.header = "Korean messages. A model's translation, which no person has reviewed."
        file.metadata = {"Language": "ko", "Content-Type": "text/plain; charset=UTF-8"}
        file.extend(polib.POEntry(msgid=each, msgstr=known.get(each, "")) for each in messages)
        (CATALOGUES / "ko").mkdir(parents=True, exist_ok=True)
        file.save(str(CATALOGUES / "ko" / f"{name}.po"), newline="\n")
        print(f"{name}.po: {len(file.untranslated_entries())} of {len(file)} to translate")


if __name__ == "__main__":
    update(sys.argv[1:])
