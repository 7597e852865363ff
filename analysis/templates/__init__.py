"""The layouts of reports and tables. In HTML every value is escaped, unless the template marks it safe."""

from functools import cache
from typing import TYPE_CHECKING, Any

from analysis.notices import Notice, Voice

if TYPE_CHECKING:
    from jinja2 import Environment


def render(name: str, voice: Voice | None = None, **values: Any) -> str:
    """Notices among the values are worded in `voice`."""
    return _environment().get_template(name).render(values, voice=voice or Voice())


@cache
def _environment() -> "Environment":
    import jinja2  # only commands that write a table wait for it

    @jinja2.pass_context
    def worded(context: jinja2.runtime.Context, value: Any) -> Any:
        return context["voice"].say(value) if isinstance(value, Notice) else value

    return jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        finalize=worded,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
