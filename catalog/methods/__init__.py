"""One folder a subject. In each, a file is a method, named after its command, or with a leading underscore a helper."""
