"""What programs rely on, as sets of short statements. A later version may add statements, and keeps every one.

`make_fixtures.py` runs this under a release, and the tests run it under today's code.
"""

import inspect
from inspect import Parameter

import typer.main

import planecode
from planecode.app.cli.typer_program import typer_program


def python_surface():
    """What `planecode.__all__` offers, and the arguments that each of its callables requires."""
    offers, requires, callables = set(planecode.__all__), {}, {}
    for name in planecode.__all__:
        callables[name] = value = getattr(planecode, name)
        if inspect.isclass(value):
            bases = [base for base in value.__mro__ if base.__name__ in planecode.__all__ or _is_builtin(base)]
            offers |= {f"{name} is a {base.__name__}" for base in bases}
            for member in dir(value):
                if member in ("__enter__", "__exit__") or not member.startswith("_"):
                    callables[f"{name}.{member}"] = getattr(value, member)
    for name, value in callables.items():
        offers.add(name)
        if inspect.isroutine(value.__init__ if inspect.isclass(value) else value) and _is_ours(value):
            parameters = [p for p in inspect.signature(value).parameters.values() if p.name != "self"]
            offers |= {f"{name} {fact}" for index, p in enumerate(parameters) for fact in _parameter(index, p)}
            requires[name] = [p.name for p in parameters if p.default is p.empty and not _is_variadic(p)]
    return {"offers": sorted(offers), "requires": requires}


def _is_builtin(value):
    return value.__module__ == "builtins"


def _is_ours(value):
    function = value.__init__ if inspect.isclass(value) else value
    return (getattr(function, "__module__", None) or "").startswith("planecode")


def _is_variadic(parameter):
    return parameter.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def _parameter(index, parameter):
    if _is_variadic(parameter):
        yield f"takes {parameter.kind.description} arguments"
        return
    if parameter.kind != Parameter.KEYWORD_ONLY:
        yield f"takes {parameter.name} as argument {index}"
    if parameter.kind != Parameter.POSITIONAL_ONLY:
        yield f"takes {parameter.name}="
    if parameter.default is not Parameter.empty:
        yield f"takes {parameter.name} to be {parameter.default!r}"


def command_surface():
    """Each command's flags and arguments, and those that it requires."""
    group, offers, requires = typer.main.get_command(typer_program()), set(), {}
    for name, command in {"planecode": group, **group.commands}.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        named = [(f"argument {index}", p) for index, p in enumerate(arguments)]
        named += [(flag, p) for p in command.params if p not in arguments for flag in (*p.opts, *p.secondary_opts)]
        for label, parameter in named:
            offers.add(f"{name} {label}" + ("" if getattr(parameter, "is_flag", False) else " VALUE"))
            if parameter.default:
                offers.add(f"{name} {label} is {parameter.default!r} by default")
        requires[name] = [label for label, parameter in named if parameter.required]
    return {"offers": sorted(offers), "requires": requires}


def http_surface(openapi):
    """Routes, parameters, statuses, media types and schemas' members. Prose and examples are free to change."""
    schemas = openapi["components"]["schemas"]

    def walk(schema, where, sent, within=()):
        if name := schema.get("$ref", "").rpartition("/")[2]:
            yield from () if name in within else walk(schemas[name], where, sent, (*within, name))
        for variant in [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]:
            yield from walk(variant, where, sent, within)
        if "type" in schema:
            yield f"{where} may be of type {schema['type']}"
        if schema.get("default") is not None:
            yield f"{where} is {schema['default']!r} by default"
        for value in schema.get("enum", [schema["const"]] if "const" in schema else ()):
            yield f"{where} may be {value!r}"
        for item in filter(None, [schema.get("items"), *schema.get("prefixItems", ())]):
            yield from walk(item, f"{where}[]", sent, within)
        for member, inner in schema.get("properties", {}).items():
            yield f"{where}.{member}"
            if sent != (member in schema.get("required", ())):
                yield f"{where}.{member} " + ("may be left out" if sent else "is always there")
            yield from walk(inner, f"{where}.{member}", sent, within)

    def bodies(holder, where, sent):
        yield where
        for media_type, content in holder.get("content", {}).items():
            yield f"{where} {media_type}"
            yield from walk(content.get("schema", {}), f"{where} {media_type} body", sent)

    offers = {f"schema {name}" for name in schemas}
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            offers.add(f"{route} is called {operation.get('operationId')}")
            for parameter in operation.get("parameters", ()):
                where = f"{route} {parameter['in']} {parameter['name']}"
                offers |= {where, *walk(parameter.get("schema", {}), where, True)}
                if not parameter.get("required"):
                    offers.add(f"{where} may be left out")
            offers.update(bodies(operation.get("requestBody", {}), f"{route} takes", True))
            for status, response in operation["responses"].items():
                offers.update(bodies(response, f"{route} answers {status}", False))
    return offers
