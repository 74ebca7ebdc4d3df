"""The page at /, and the kinds' declarations from which it makes its form."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from fastapi import APIRouter, Response

from planecode.algorithms.catalogue.kinds import KINDS, Either, home_of
from planecode.algorithms.catalogue.members import MEMBERS, OPTIONS, STEPS, STRATEGIES, Form, Member
from planecode.algorithms.catalogue.names import free_options
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.algorithms.quoting import show
from planecode.app.compute.problems import HttpProblem

_MEDIA = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}
_CHOICES = {
    Form.STRATEGY: STRATEGIES,
    Form.STEPS: tuple(f"{step}({argument})" if argument else step for step, argument in STEPS.items()),
}

router = APIRouter(include_in_schema=False)


@cache
def _assets() -> dict[str, bytes]:
    found = files("planecode.app.web").iterdir()
    return {file.name: file.read_bytes() for file in found if PurePath(file.name).suffix in _MEDIA}


@router.api_route("/", methods=["GET", "HEAD"])
async def page() -> Response:
    return await asset("index.html")


@router.get("/page/{name}")
async def asset(name: str) -> Response:
    if name not in _assets():
        raise HttpProblem(404, f"the page has no file {show(name)}")
    return Response(_assets()[name], headers=_HEADERS, media_type=_MEDIA[PurePath(name).suffix])


@cache
def declarations() -> dict[str, Any]:
    kinds = [
        {
            "kind": name,
            "summary": kind.summary,
            "example": kind.example,
            "members": [_declared(MEMBERS[member], name) for member in kind.members],
        }
        for name, kind in KINDS.items()
    ]
    standards = [
        {
            "kind": name,
            "summary": standard.summary,
            "source": standard.source,
            "stands_for": standard.kind,
            "field": standard.field,
            "example": standard.example,
            "members": [_declared(MEMBERS[member], name) for member in standard.members],
            "options": free_options(standard),
        }
        for name, standard in STANDARDS.items()
    ]
    return {"kinds": kinds, "standards": standards, "options": [_declared(option) for option in OPTIONS]}


def _declared(member: Member, kind: str = "") -> dict[str, Any]:
    needs = (KINDS.get(kind) or STANDARDS[kind]).needs if kind else ()
    choices = (need.groups for need in needs if isinstance(need, Either))
    groups = next((groups for groups in choices if any(member.name in group for group in groups)), ())
    return {
        "name": member.name,
        "form": member.form.name.lower(),
        "meaning": member.meaning,
        "needed": member.name in needs,
        "instead": [name for group in groups if member.name not in group for name in group],
        "choices": _CHOICES.get(member.form),
        "home": home_of(member.name, kind),
    }
