"""What the operating system and the parsers say of a file, made translatable."""

from jutaek.messages import Message, recognised, tr

# Worded exactly as they word it. A field stands for any text. The first that matches is taken.
_KNOWN = (
    # The operating system
    tr("No such file or directory"),
    tr("Permission denied"),
    tr("Is a directory"),
    tr("Not a directory"),
    tr("File name too long"),
    tr("Too many levels of symbolic links"),
    tr("Input/output error"),
    tr("No space left on device"),
    tr("Read-only file system"),
    tr("Cannot allocate memory"),
    tr("embedded null byte"),
    # json
    tr("line {line} column {column} (char {position})", line="", column="", position=""),
    tr("Expecting value"),
    tr("Expecting {character} delimiter", character=""),
    tr("Expecting property name enclosed in double quotes"),
    tr("Extra data"),
    tr("Unterminated string starting at"),
    tr("Invalid control character at"),
    tr("Invalid \\escape"),
    # tomllib
    tr("Invalid statement"),
    tr("Invalid value"),
    tr("Invalid hex value"),
    tr("Invalid date or datetime"),
    tr("Invalid initial character for a key part"),
    tr("Expected newline or end of document after a statement"),
    tr("Expected '=' after a key in a key/value pair"),
    tr("Expected ']' at the end of a table declaration"),
    tr("Expected ']]' at the end of an array declaration"),
    tr('Expected "\'"'),
    tr("Cannot overwrite a value"),
    tr("Cannot declare {key} twice", key=""),
    tr("Cannot redefine namespace {key}", key=""),
    tr("Cannot mutate immutable namespace {key}", key=""),
    tr("Duplicate inline table key {key}", key=""),
    tr("Found invalid character {character}", character=""),
    tr("Illegal character {character}", character=""),
    tr("Unclosed array"),
    tr("Unclosed inline table"),
    tr("Unterminated string"),
    tr("Unescaped '\\' in a string"),
    # XML and zip
    tr("line {line}, column {column}", line="", column=""),
    tr("not well-formed (invalid token)"),
    tr("no element found"),
    tr("mismatched tag"),
    tr("unclosed token"),
    tr("File is not a zip file"),
    # pydantic
    tr("Field required"),
    tr("Unexpected keyword argument"),
    tr("Input should be an object"),
    tr("Input should be a finite number"),
    tr("Input should be a valid array"),
    tr("Input should be a valid boolean"),
    tr("Input should be a valid integer"),
    tr("Input should be a valid number"),
    tr("Input should be a valid string"),
    tr("Input should be a valid tuple"),
    tr("Input should be greater than or equal to {lowest}", lowest=""),
)


def library_message(error: object) -> str:
    """`str(error)`, in which each known phrase is a message. The rest stays as it was said."""
    if isinstance(error, Exception) and error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return recognised(str(error), _KNOWN)


def unreadable(error: OSError) -> str:
    return tr("The file cannot be read: {reason}.", reason=library_message(error.strerror))
