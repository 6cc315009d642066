"""``assemble-post plugins``: list the plugins of all kinds."""

from collections.abc import Callable

from assemble_post.base.summary_notes import printable
from assemble_post.cli.console import aligned
from assemble_post.plugin_api import registry


def make_command() -> Callable[..., None]:
    return plugins


def plugins() -> None:
    """List every installed plugin, built in or not, with its kind, module and version.

    Example: assemble-post plugins --plugin mine.py
    """
    rows = [registry.Installed._fields]
    rows += ((*plugin[:-1], plugin.version or "-") for plugin in registry.installed())
    cells = [[printable(cell).replace("\n", "\\n") for cell in row] for row in rows]
    print(aligned(cells, text_columns=len(cells[0])))
