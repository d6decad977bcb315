"""Find a method by its name, from the file of that name in a subject's folder."""

import importlib
import inspect
import pkgutil
from functools import cache

from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.runs.method import Method
from sercat.models.errors import InputError

_METHODS = "sercat.catalog.methods"


@cache
def _modules() -> dict[str, str]:
    """By command. Listing them imports no method, and a file whose name starts with an underscore is a helper."""
    found = pkgutil.walk_packages(importlib.import_module(_METHODS).__path__, f"{_METHODS}.")
    files = {module.name.rpartition(".")[2]: module.name for module in found if not module.ispkg}
    return {file.replace("_", "-"): module for file, module in files.items() if not file.startswith("_")}


def method_names() -> list[str]:
    return sorted(_modules())


@cache
def method_named(name: str) -> type[Method]:
    if name not in _modules():
        raise InputError(
            f'there is no method "{name}".{suggestion(name, method_names())} There are {listed(method_names(), 40)}'
        )
    module = importlib.import_module(_modules()[name])
    (method,) = (
        cls
        for cls in vars(module).values()
        if inspect.isclass(cls) and cls.__module__ == module.__name__ and issubclass(cls, Method)
    )
    return method
