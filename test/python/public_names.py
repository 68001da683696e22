"""Lists what a program can use of the package. With a release installed, it prints its python_names.txt."""

import dataclasses
import inspect

import mcreg
from mcreg import _options


def parameters(name, function):
    """A keyword is promised by its name, and any other parameter by its place too."""
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        where = f" at {place}" if p.kind == p.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({p.name}{where}{'' if p.default is p.empty else ', optional'})"


def public_names():
    for name in mcreg.__all__:
        thing = getattr(mcreg, name)
        yield name
        if inspect.isfunction(thing):
            yield from parameters(name, thing)
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            yield from parameters(name, thing)
            yield from (
                f"{name}.{field.name}"
                for field in (dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ())
            )
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_") or member in ("__len__", "__iter__", "__getitem__"):
                    yield f"{name}.{member}"
                    yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()
    for name, keywords in vars(_options).items():
        yield from (f"keyword {key} of {name}" for key in getattr(keywords, "__optional_keys__", ()))


if __name__ == "__main__":
    print("\n".join(sorted(set(public_names()))))
