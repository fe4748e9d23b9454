"""Write reference/api.md from the source and from api_examples.toml: ``python docs/make_api.py``."""

from __future__ import annotations

import inspect
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import femfatigue as ff
from femfatigue import meshes

HERE = Path(__file__).parent
PAGE = HERE / "reference" / "api.md"
HEAD = """# API reference

Every name in `femfatigue` and `femfatigue.meshes`. `docs/make_api.py` writes this page from the source.
The examples run in a clone's top folder, after:

```python
import femfatigue as ff
from femfatigue import meshes
```
"""


def page() -> str:
    """The whole text. Each exported name must have an example."""
    groups = tomllib.loads((HERE / "api_examples.toml").read_text(encoding="utf-8"))
    public = tomllib.loads((HERE.parent / "tests/released/public.toml").read_text(encoding="utf-8"))
    things = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (ff, meshes)
        for name in module.__all__
    }
    lines = [HEAD]
    for title, group in groups.items():
        lines.append(f"## {title}\n")
        for name, example in group["examples"].items():
            path = f"femfatigue.{name}"
            lines += _entry(name, things.pop(path), public["methods"])
            # What needs a large model solved first is shown here, and run in its how-to.
            lines.append(
                f"```{'py' if name in group.get('shown', ()) else 'python'}\n{example.strip()}\n```\n"
            )
    if things:
        raise SystemExit(f"docs/api_examples.toml has no example for {', '.join(things)}")
    return "\n".join(lines)


def _entry(name: str, thing: Any, methods: dict[str, list[str]]) -> Iterator[str]:
    yield f"### {name if '.' in name else f'ff.{name}'}\n"
    if inspect.isfunction(thing):
        yield f"`{thing.__name__}{_arguments(thing)}`\n"
    yield _prose(thing) + "\n"
    if fields := getattr(thing, "model_fields", None):
        yield "Fields: " + ", ".join(f"`{key}`" for key in fields) + ".\n"
    rows = [_member(thing, key) for key in methods.get(thing.__name__, ()) if hasattr(thing, key)]
    if rows := [row for row in rows if row]:
        yield "\n".join(["| Member | |", "|---|---|", *rows]) + "\n"


def _member(owner: type, name: str) -> str:
    member = getattr(owner, name)
    call = _arguments(member) if inspect.isroutine(member) and callable(member) else ""
    summary = " ".join(_prose(member).partition("\n\n")[0].split())
    return summary and f"| `{name}{call}` | {summary} |"


def _arguments(function: Any) -> str:
    own = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in own]))


def _prose(thing: Any) -> str:
    """A docstring without its doctest, as Markdown."""
    text = (inspect.getdoc(thing) or "").partition(">>> ")[0].strip()
    text = re.sub(r":\w+:`~?(?:[\w.]+\.)?(\w+)`", r"`\1`", text).replace("``", "`")
    text = re.sub(r"(?m)^    (\*{0,2}\w+):", r"- `\1`:", text.replace("Args:\n", ""))
    return re.sub(r"\n {8}", " ", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
