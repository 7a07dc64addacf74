"""The `samw` command. Each module in `sam.cli.commands` adds its commands to `main`."""

import pkgutil
from importlib import import_module

from sam.cli import commands
from sam.cli.app import main, start

for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")

__all__ = ["main", "start"]
