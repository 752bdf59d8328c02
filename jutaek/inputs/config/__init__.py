"""The review file: its schema, and its loading together with every file that it names."""
