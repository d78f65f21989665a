"""The science: radar volumes in, judged storm cells out. No Django and no database."""
