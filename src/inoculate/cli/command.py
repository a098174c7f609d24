"""Lets a command take whole groups of options as parameters."""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import is_dataclass
from typing import Any

Command = Callable[..., None]


def command(*, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Spread each dataclass parameter into its fields, except those named in `without`."""

    def decorate(function: Command) -> Command:
        groups: dict[str, tuple[Any, list[str]]] = {}
        flat: list[inspect.Parameter] = []
        for name, parameter in inspect.signature(function).parameters.items():
            group: Any = parameter.annotation
            if not (isinstance(group, type) and is_dataclass(group)):
                flat.append(parameter)
                continue
            members = inspect.signature(group).parameters
            kept = [member for member in members if member not in without]
            groups[name] = group, kept
            flat += [members[member] for member in kept]

        @functools.wraps(function)
        def regrouped(**options: Any) -> None:
            built = {
                name: group(**{member: options.pop(member) for member in members})
                for name, (group, members) in groups.items()
            }
            function(**built, **options)

        keywords = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat]
        regrouped.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        regrouped.__annotations__ = {each.name: each.annotation for each in flat}
        return regrouped

    return decorate
