"""One file a method, named after its command. `catalog.method.Method` says what a file declares."""
