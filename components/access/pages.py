"""The few pages that stand outside the dashboard. Jinja escapes whatever goes into them."""

from typing import Any

from jinja2 import Environment, PackageLoader

_templates = Environment(loader=PackageLoader(__package__), autoescape=True)


def page(template: str, /, **values: Any) -> str:
    return _templates.get_template(template).render(values)


def notice(text: str, status: int) -> tuple[str, int]:
    return page("plain.html", text=text), status
