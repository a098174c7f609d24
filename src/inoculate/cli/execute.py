"""The steps that every command shares: check, read, compute, write, show."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import dataclass, replace
from time import monotonic
from typing import TYPE_CHECKING, Any

import typer

import inoculate
from inoculate.api.options import OPTIONS, READING, Request
from inoculate.cli import destinations
from inoculate.cli.command import Given
from inoculate.cli.options import Output
from inoculate.cli.reading import expanded, tell_additions, tell_reading
from inoculate.cli.terminal import ProgressBar, put, show, tell
from inoculate.errors import Answer, InputError, Interrupted, Question, flags, for_shell

if TYPE_CHECKING:
    from inoculate.model.network import Network

_GAME = ("equilibrium", "anarchy")


@dataclass(frozen=True)
class Invocation:
    arguments: tuple[str, ...]
    started: float

    def command(self, more: Mapping[str, Any] | None = None) -> str:
        """The command as it was typed, with more options. The later of two options holds."""
        words = list(self.arguments)
        end = words.index("--") if "--" in words else len(words)
        return for_shell(["inoculate", *words[:end], *flags(more or {}), *words[end:]])


invocation: ContextVar[Invocation] = ContextVar("invocation")


def execute(
    name: str,
    files: list[str],
    given: Given,
    output: Output,
    summary: Callable[[Any], Iterable[str]],
    *,
    scheduler: str | None = None,
    plan: str | None = None,
) -> None:
    """Call the library's function `name` with the options given, and deliver its result."""
    from inoculate.api.running import head_start
    from inoculate.api.stored_question import stored_options
    from inoculate.cli.compile_ahead import compiling_ahead
    from inoculate.io.plans.plan_file import LoadedPlan
    from inoculate.kernels.compiled import on_compile, working_seconds

    files, function = expanded(files), getattr(inoculate, name)
    source, request = files[0] if len(files) == 1 else files, Request.of(function, given)
    keywords = {key: value for key, value in given.items() if key not in READING}
    inputs = [*files, plan, *_files_named(given)]
    if inputs.count("-") > 1:
        raise InputError("only one input can come from standard input; give the other as a file")
    if plan is not None:
        keywords["plan"] = LoadedPlan.of(plan)
        inputs += _files_named(stored_options(keywords["plan"], request, source))
    destinations.check(name, output, inputs)
    with ExitStack() as stack:
        bar = stack.enter_context(closing(ProgressBar()))
        stack.enter_context(on_compile(bar.compiling))
        stack.enter_context(compiling_ahead(name, request))
        began = working_seconds() - (monotonic() - invocation.get().started)
        network, interrupted = _read(name, source, request, keywords.get("plan")), False
        if name != "info":
            tell_reading(network, of_game=name in _GAME)
            keywords["progress"] = bar
        if scheduler is not None:
            from inoculate.runtime.cluster import dask_executor

            keywords["executor"] = stack.enter_context(dask_executor(scheduler))
        stack.callback(head_start.reset, head_start.set(working_seconds() - began))
        try:
            result = function(network, **keywords)
        except Interrupted as stop:
            result, interrupted = stop.result, True
        if name == "plan" and not (interrupted or output.json):
            try:
                from inoculate.studies.simple_rule import with_simple_rule

                result = with_simple_rule(result)
            except KeyboardInterrupt:  # The plan is finished, and must not be lost.
                interrupted = True
        bar.close()
        if hasattr(result, "problem"):
            tell_additions(network, result.problem.network)
            result = _without_notes(result, result.problem.network.reading.warnings)
            result = replace(result, settings={"network": source, **result.settings})
        shown = _deliver(result, output, summary, inputs)
        if interrupted:
            tell("Interrupted: this is the best found so far." + _no_report(output))
            raise typer.Exit(130)
        if output.report is not None:
            from inoculate.report import write_report

            write_report(result, output.report, command=invocation.get().command(), progress=bar)
            bar.close()
            tell(f"Wrote {output.report}")
        if not shown:
            raise typer.Exit(1)


def _read(name: str, source: str | list[str], request: Request, plan: Any) -> "Network":
    from inoculate.api.networks import network_of
    from inoculate.api.problem import network_for
    from inoculate.api.questions import PLAIN_LINKS
    from inoculate.api.stored_question import read_as_stored

    if name == "info":
        return network_of(source, **{key: getattr(request, key) for key in request.given})
    if name == "evaluate":
        request = replace(request, holdout=False)
    if plan is not None:
        return read_as_stored(source, request, plan)
    try:
        return network_for(source, request)
    except Question as question:
        asks_only_of_reading = all(set(READING) >= set(each.options) for each in question.answers)
        if name not in _GAME or asks_only_of_reading:
            raise
        answer = Answer("The game takes every link as two-way and lasting", PLAIN_LINKS)
        raise Question(question.cause, [answer]) from None


def _files_named(given: Given) -> Iterator[str]:
    """The files that options may read, over which no output is written."""
    for name, value in given.items():
        shape = OPTIONS[name].value or ""
        if shape == "SELECTION":
            parts = value if isinstance(value, list) else [value]
            yield from (each[1:] for each in parts if str(each).startswith("@"))
        elif shape == "TABLE" or "FILE" in shape:
            words = [word for word in shape.split("|") if word.islower()]
            if value not in words:
                yield from {value, *value.split(",")} if "A,B" in shape else (value,)


def _deliver(
    result: Any, output: Output, summary: Callable[[Any], Iterable[str]], inputs: list[str | None]
) -> bool:
    """Write the result, and show it even if that fails. Gives whether it could be shown."""
    try:
        if output.output is not None:
            destinations.write(result, output.output, inputs, destinations.firewall_of(output))
    finally:
        if output.json:
            shown = put(json.dumps(result.to_dict(), indent=2, allow_nan=False))
        else:
            shown = show(summary(result))
    if output.output is not None:
        tell(f"Wrote {output.output}")
    return shown


def _without_notes(result: Any, told: tuple[str, ...]) -> Any:
    if not hasattr(result, "notes"):
        return result
    return replace(result, notes=tuple(note for note in result.notes if note not in told))


def _no_report(output: Output) -> str:
    return "" if output.report is None else " The report was not written."
