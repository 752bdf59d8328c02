"""Help and usage errors in the reader's language. Typer has no translations of its own."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, get_args

import typer
from typer.core import TyperCommand, TyperGroup

from jutaek.cli.process import localized
from jutaek.messages import Message, literal, recognised, tr

# The base of every usage error. Where it is defined depends on Typer's version.
UsageError: Any = typer.BadParameter.__base__

# Worded exactly as Typer, Click and pydantic word them. The first that matches is taken.
_USAGE_ERRORS = (
    tr("Invalid value for {name}: ", name=""),
    tr("(Possible options: {names})", names=""),
    tr("(Did you mean one of: {names}?)", names=""),
    tr("Did you mean {name}?", name=""),
    tr("No such option: {name}", name=""),
    tr("No such command '{name}'.", name=""),
    tr("Missing command."),
    tr("Missing argument '{name}'.", name=""),
    tr("Missing option '{name}'.", name=""),
    tr("Got unexpected extra argument(s) ({values})", values=""),
    tr("Option '{name}' does not take a value.", name=""),
    tr("Option '{name}' requires an argument.", name=""),
    tr("Input should be a valid integer, unable to parse string as an integer"),
    tr("Input should be a valid number, unable to parse string as a number"),
    tr("Input should be greater than or equal to {lowest}", lowest=""),
    tr("Input should be less than or equal to {highest}", highest=""),
    tr("Value error, {value} does not match the formats {formats}.", value="", formats=""),
    tr("Path {path} is not readable.", path=""),
    # Older versions of Typer leave these to Click.
    tr("No such option '{name}'.", name=""),
    tr("Got unexpected extra argument ({values})", values=""),
    tr("Got unexpected extra arguments ({values})", values=""),
    tr("{value} is not a valid integer.", value=""),
    tr("{value} is not a valid float.", value=""),
    tr("{value} is not in the range {limits}.", value="", limits=""),
    tr("{value} does not match the format {form}.", value="", form=""),
)
# By their names in `typer.rich_utils`, which fills in the braces.
_HEADINGS = {
    "ARGUMENTS_PANEL_TITLE": tr("Arguments"),
    "OPTIONS_PANEL_TITLE": tr("Options"),
    "COMMANDS_PANEL_TITLE": tr("Commands"),
    "ERRORS_PANEL_TITLE": tr("Error"),
    "REQUIRED_LONG_STRING": tr("[required]"),
    "DEFAULT_STRING": tr("[default: {value}]", value="{}"),
    "RICH_HELP": tr("Try {command} for help.", command="[blue]'{command_path} {help_option}'[/]"),
}

if TYPE_CHECKING:
    _Base = TyperCommand
else:
    _Base = object


class _Localized(_Base):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.help = self.help and localized(literal(self.help))  # a docstring
        declared = inspect.signature(self.callback).parameters if self.callback else {}
        for parameter in self.params:
            # Typer keeps only a copy of the text, so the message comes from the annotation.
            for option in get_args(declared[str(parameter.name)].annotation):
                for name in ("help", "rich_help_panel"):
                    if isinstance(text := getattr(option, name, None), Message):
                        setattr(parameter, name, localized(text))

    def get_usage(self, ctx: Any) -> str:
        return super().get_usage(ctx).replace("Usage:", localized(tr("Usage:")), 1)

    def get_help_option(self, ctx: Any) -> Any:
        if option := super().get_help_option(ctx):
            option.help = localized(tr("Show this message and exit."))
        return option

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _localized_errors():
            return super().parse_args(ctx, args)


class _Command(_Localized, TyperCommand):
    pass


class _Group(_Localized, TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        with _localized_errors():
            return super().invoke(ctx)


@contextmanager
def _localized_errors() -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        english = error.format_message()
        if (text := localized(recognised(english, _USAGE_ERRORS))) == english:
            raise
        raise UsageError(text, error.ctx) from None


def _use_localized_classes(app: typer.Typer) -> None:
    app.info.cls = _Group
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        if group.typer_instance:
            _use_localized_classes(group.typer_instance)


@contextmanager
def localized_help(app: typer.Typer) -> Iterator[None]:
    """Run the application in this block."""
    from typer import rich_utils

    _use_localized_classes(app)
    english = {name: vars(rich_utils).get(name) for name in (*_HEADINGS, "highlighter")}
    highlight = rich_utils.highlighter

    def never_cut_short(text: Any) -> Any:
        """Rich would end a full line of wide characters in "…", for the space that follows it."""
        highlighted = highlight(text)
        highlighted.overflow = "fold"
        return highlighted

    headings = {name: localized(text) for name, text in _HEADINGS.items()}
    vars(rich_utils).update(headings, highlighter=never_cut_short)
    try:
        yield
    finally:
        vars(rich_utils).update(english)
