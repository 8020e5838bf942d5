"""A recipe's results as one HTML page that needs no other file."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any

import jinja2


def _image(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def render(template: str, results: Mapping[str, Any], **extras: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("angie.scoring"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["image"] = _image
    return environment.get_template(f"{template}.html").render(**results, **extras)
