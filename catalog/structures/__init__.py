"""A device as its designer describes it: the keys of the TOML file, and the models that they make."""
