"""Every place in a study at which a value can stand, found from the parameter classes."""

from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from engine.parameters import Parameters, groups_in


def groups_under(root):
    found = [root]
    for group in found:
        for field in group.model_fields.values():
            found += [each for each in dict.fromkeys(groups_in(field.annotation)) if each not in found]
    return found


def fillings(annotation, examples):
    """Values for an annotation, each with one of `examples`, by type, at one of its places."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from fillings(arguments[0], examples)
    elif origin in (Union, UnionType):
        for each in arguments:
            yield from fillings(each, examples)
    elif origin is tuple:
        yield from _example(tuple, examples)
        yield from ([each] for each in fillings(arguments[0], examples))
    elif origin is dict:
        name = next(iter(get_args(arguments[0])), "A")
        yield from _example(dict, examples)
        yield from ({each: 0.5} for each in fillings(arguments[0], examples))
        yield from ({name: each} for each in fillings(arguments[1], examples))
    elif origin is not Literal and not _is_group(annotation):
        assert annotation in (str, int, float, bool, date, NoneType), f"No limit is known for {annotation}."
        yield from _example(annotation, examples)


def _example(kind, examples):
    return [examples[kind]] if kind in examples else []


def _is_group(annotation):
    return isinstance(annotation, type) and issubclass(annotation, Parameters)
