"""A catalog of radiation soft-error data, with audited rate estimates and reports.

The public interface is what this module exports, `sercat.models`, the command line and the SQL views.
Every other module, and every name that starts with an underscore, is private.
"""

from sercat._version import __version__
from sercat.api import Catalog
from sercat.models.errors import CatalogError, InputError, SercatError

__all__ = ["Catalog", "CatalogError", "InputError", "SercatError", "__version__"]
