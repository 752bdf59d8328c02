"""A user's own templates are checked before the run, so that a slip does not cost one."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from jinja2 import TemplateError, TemplateSyntaxError, meta, nodes
from jinja2.loaders import split_template_path

from jutaek.errors import InputError, Problem, Problems, suggest
from jutaek.inputs.config.load import LoadedReview
from jutaek.messages import tr
from jutaek.programmes import all_programmes
from jutaek.programmes.interface import Programme
from jutaek.reports.document.context import Fields, context_names, known_fields
from jutaek.reports.document.wording import LANGUAGES, Wording, files_in, strings_in
from jutaek.reports.writers.html import LAYOUT_FILES, page_environment

_KEY = "reports.templates"


def user_template_folder(review: LoadedReview) -> Path | None:
    """None for a stored result, which is never made into reports."""
    name = review.config.reports.templates
    return None if name is None or review.files.in_stored_result else review.files.where(name)


def template_files(review: LoadedReview) -> dict[str, Path]:
    """The user's files that the reports read, by their names within the templates folder."""
    folder = user_template_folder(review)
    if folder is None:
        return {}
    programme, environment = review.spec.basis.programme, page_environment(folder)
    wording = [path for each in LANGUAGES for path in files_in(folder, each, programme)]
    found = {path.relative_to(folder).as_posix(): path for path in wording}
    layouts = list(LAYOUT_FILES)
    while layouts:
        # Jinja reads a template's name in this way, and so never leaves the folder.
        with suppress(TemplateError, UnicodeDecodeError):  # writing the page reports these
            name = "/".join(split_template_path(layouts.pop()))
            if name not in found and (folder / name).is_file():
                found[name] = folder / name
                template = environment.parse(found[name].read_text(encoding="utf-8-sig"))
                layouts += filter(None, meta.find_referenced_templates(template))
    return found


def check_folder(folder: Path, programme: Programme) -> None:
    layouts = [name for name in LAYOUT_FILES if (folder / name).is_file()]
    if not layouts and not any(files_in(folder, each, programme) for each in LANGUAGES):
        message = (
            tr("It holds no template.") if folder.is_dir() else tr("The folder does not exist.")
        )
        cure = tr(
            "Name a folder with any of en/*.toml, ko/*.toml, {layout_files}.",
            layout_files=", ".join(LAYOUT_FILES),
        )
        raise InputError(Problem(message, cure, file=str(folder), key=_KEY))
    problems = Problems()
    for language in LANGUAGES:
        built_in = Wording(language, programme, {})
        # One folder may serve several programmes, so any programme's key is allowed in it.
        for other in all_programmes():
            built_in.strings = Wording(language, other, {}).strings | built_in.strings
        for path in files_in(folder, language, programme):
            with problems.gathering():
                problems.add(*_wording_faults(path, built_in, known_fields(programme)))
    for name in layouts:
        file = str(folder / name)
        try:
            page_environment(folder).get_template(name)
        except TemplateSyntaxError as error:
            problems.add(Problem(f"{error.message}", tr("Mend the template."), file, error.lineno))
        except UnicodeDecodeError:
            problems.add(Problem(tr("The file is not UTF-8."), tr("Save it as UTF-8."), file))
    problems.raise_any()


def _assigned(template: nodes.Template) -> set[str]:
    """Jinja counts a name that is set within an `if` as undeclared too."""
    return {each.name for each in template.find_all(nodes.Name) if each.ctx != "load"}


def _misspelt(template: nodes.Template, fields: Fields) -> Iterator[tuple[str, str]]:
    """A message and a cure for each field that is not there, such as headline.nvp."""
    rebound = _assigned(template)
    for each in template.find_all(nodes.Getattr):
        name = each.node.name if isinstance(each.node, nodes.Name) else ""
        known = None if name in rebound else fields.get(name)
        if known and each.attr not in known and not hasattr(dict, each.attr):
            yield (
                tr("There is no figure named {name}.{attribute}.", name=name, attribute=each.attr),
                suggest(each.attr, known),
            )


def _wording_faults(path: Path, built_in: Wording, fields: Fields) -> Iterator[Problem]:
    def names_in(source: str) -> set[str]:
        template = built_in.environment.parse(source)
        return meta.find_undeclared_variables(template) - _assigned(template)

    message: str
    for key, source in strings_in(path).items():
        parent, _, last = key.rpartition(".")
        siblings = [f"{parent}.{part}" for part in ("title", "text", "note")]
        is_added = last in ("text", "note") and f"{parent}.title" in built_in.strings
        if key not in built_in.strings and not is_added:
            message, cure = tr("The reports have no such text."), suggest(key, built_in.strings)
            cure = cure if cure.startswith("Did") else tr("Copy the key from the built-in wording.")
        elif not isinstance(source, str):
            message, cure = tr("This is not text."), tr("Put it in quotes.")
        else:
            try:
                built_in.environment.from_string(source)
            except TemplateSyntaxError as error:
                message, cure = (
                    tr("Line {line}: {message}", line=error.lineno, message=error.message),
                    tr("Mend the template."),
                )
            else:
                theirs = (built_in.strings.get(each, "") for each in (key, *siblings))
                known = set(context_names()).union(*map(names_in, theirs))
                unknown = sorted(names_in(source) - known)
                faults: list[tuple[str, str]] = [
                    (tr("There is no figure named {name}.", name=n), suggest(n, known))
                    for n in unknown
                ]
                faults += _misspelt(built_in.environment.parse(source), fields)
                if not faults:
                    continue
                message, cure = faults[0]
        yield Problem(message, cure, file=str(path), key=key)
