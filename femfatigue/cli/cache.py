"""``femfatigue cache``: show or clear the cache of meshes and solutions."""

from __future__ import annotations

import click

from femfatigue.cli.output import json_option, print_json
from femfatigue.errors import InputError


@click.command("cache")
@click.option("--clear", is_flag=True, help="Remove every mesh and solution; fetched programs stay.")
@json_option
def command(clear: bool, as_json: bool) -> None:
    """Show the cache of meshes and solutions. FEMFATIGUE_CACHE moves it; FEMFATIGUE_CACHE_MB limits it."""
    from femfatigue.runtime.cache import Cache

    cache = Cache.default()
    if clear:
        cache.trim(0)
    sizes = [size for _, size in cache.entries()]
    if clear and sizes:
        raise InputError(
            f"{cache.folder}: {len(sizes)} entries could not be removed; check your rights there, and that "
            "no run is using them"
        )
    size, limit = sum(sizes) / 1e6, cache.limit / 1e6
    if as_json:
        print_json({"folder": str(cache.folder), "entries": len(sizes), "size_mb": size, "limit_mb": limit})
    else:
        click.echo(f"{cache.folder}: {len(sizes)} entries, {size:.0f} of {limit:.0f} MB")
