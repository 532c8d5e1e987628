"""A file of every format and container, by name: each builds one in a folder, from our own sounds."""

import importlib
import pkgutil

ALL = {
    name: build
    for module in pkgutil.iter_modules(__path__)
    for name, build in importlib.import_module(f"{__name__}.{module.name}").SPECIMENS.items()
}
