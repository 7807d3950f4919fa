"""A sandbox for a user's templates, in which a slip such as `9**(9**9)` or an endless loop is an error, not a hang.

Jinja's own sandbox keeps a template from Python's insides, but not from taking all time and memory. Time is checked in
every loop, call and included file. A single step that could not be interrupted is sized up before it is taken.
"""

import inspect
import math
import re
import time
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.runtime import Context
from jinja2.sandbox import SandboxedEnvironment
from jinja2.visitor import NodeTransformer

MAX_SECONDS = 4.0  # of processor time for one file, so that a busy machine changes nothing
_MAX_CHARACTERS = 100_000_000  # of a file, or of any one value
_CHARACTERS_PER_ITEM = 100  # what an item of a list counts for, so that a list may hold a million
_MAX_DIGITS = 1000
_MAX_WIDTH = 100_000

# Filters and functions whose result, or whose work, grows with a number among their arguments.
_TAKE_A_WIDTH = {"batch", "center", "expandtabs", "indent", "ljust", "rjust", "round", "slice", "to_bytes", "tojson"}
_TAKE_A_WIDTH |= {"generate_lorem_ipsum", "zfill"}
_PERCENT_FIELD = re.compile(r"%(?:%|(?:\([^)]*\))?([-+ #\d.*]*))")
_BRACE_FIELD = re.compile(r"\{\{|\{[^{}:]*:((?:[^{}]|\{[^{}]*\})*)\}")


class LimitError(Exception):
    """A template asks for more time or memory than any case could need."""


@dataclass
class _Budget:
    """The limits of one rendering: its `deadline` on `time.thread_time`, and the `characters` written so far."""

    deadline: float
    characters: int = 0


_BUDGET: ContextVar[_Budget | None] = ContextVar("budget", default=None)


class _LimitedTemplate(jinja2.Template):
    """A template that has a fresh budget for each rendering."""

    def render(self, *args: Any, **kwargs: Any) -> str:
        token = _BUDGET.set(_Budget(time.thread_time() + MAX_SECONDS))
        try:
            return super().render(*args, **kwargs)
        except RecursionError as error:
            message = "a macro, loop or included file calls itself without end"
            raise LimitError(message).with_traceback(error.__traceback__) from None  # it holds the template's line
        finally:
            _BUDGET.reset(token)


class LimitedEnvironment(SandboxedEnvironment):
    """Jinja's sandbox, with limits on time and size."""

    template_class = _LimitedTemplate
    # Jinja leaves an intercepted operator for run time, and does not work it out while it compiles.
    intercepted_binops = frozenset(("**", "*", "%", "+"))

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for name in self.filters.keys() & {*_TAKE_A_WIDTH, "format", "join", "replace"}:
            self.filters[name] = _with_size_checks(name, self.filters[name])
        self.filters |= {"_limit_time": _limit_time, "_limit_size": _limit_size, "_limit_output": _limit_output}

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **kwargs: Any) -> Any:
        """Compile a template with checkpoints added to its syntax tree."""
        tree = self.parse(source, name, filename) if isinstance(source, str) else source
        tree = _Checkpoints().visit(tree).set_environment(self)
        return super().compile(tree, name, filename, *args, **kwargs)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        """Apply an operator, and raise LimitError if its result is or would be too large."""
        if operator == "**":
            _check_power(left, right)
        elif operator == "*":
            _check_product(left, right)
        elif operator == "%" and isinstance(left, str):
            _check_format(_PERCENT_FIELD, left, right if isinstance(right, tuple) else [right])
        try:
            return _limit_size(context, super().call_binop(context, operator, left, right))
        except OverflowError:
            raise LimitError(f"the result of '{operator}' is too large a number") from None

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        """Call a function or method, and raise LimitError if time is up or its result would be too large."""
        _check_time()
        method = inspect.unwrap(function) if inspect.isfunction(function) else function  # Jinja wraps str.format
        owner = getattr(method, "__self__", None)
        if inspect.isroutine(method):
            _check_method(method.__name__, owner, [*args, *kwargs.values()])
        result = super().call(context, function, *args, **kwargs)
        _limit_size(context, owner)  # `extend` grows a list in place
        return result


class _Checkpoints(NodeTransformer):
    """A pass that adds the checks for which Jinja has no hook: in loops, at the start of a file, and on text."""

    def visit_Template(self, node: nodes.Template | nodes.For) -> nodes.Node:
        """Check the time at the start of a file, or of each pass through a loop."""
        self.generic_visit(node)
        check = _apply_filter(nodes.Const(None, lineno=node.lineno), "_limit_time")
        node.body.insert(0, nodes.ExprStmt(check, lineno=node.lineno))
        return node

    visit_For = visit_Template

    def visit_Concat(self, node: nodes.Concat) -> nodes.Node:
        """Check the size of a text that `~` has joined."""
        self.generic_visit(node)
        return _apply_filter(node, "_limit_size")

    def visit_Output(self, node: nodes.Output) -> nodes.Node:
        """Count each piece of output towards the size of the file."""
        self.generic_visit(node)
        node.nodes = [_apply_filter(piece, "_limit_output") for piece in node.nodes]
        return node


def _apply_filter(node: nodes.Expr, name: str) -> nodes.Filter:
    """Return the syntax tree of `node | name`."""
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno)


# A filter that takes the context is never worked out while the template compiles.
@jinja2.pass_context
def _limit_time(_context: Context, _value: None) -> None:
    """Raise LimitError if the time is up."""
    _check_time()


@jinja2.pass_context
def _limit_size(_context: Context, value: Any) -> Any:
    """Return the value, or raise LimitError if it is too long a text or list."""
    if isinstance(value, str | list | tuple):
        _check_size(len(value) * (1 if isinstance(value, str) else _CHARACTERS_PER_ITEM))
    return value


@jinja2.pass_context
def _limit_output(_context: Context, value: Any) -> Any:
    """Return a piece of output, or raise LimitError if it makes the file too large."""
    if budget := _BUDGET.get():
        budget.characters += _size(value)
        if budget.characters > _MAX_CHARACTERS:
            raise LimitError(f"the file would be larger than {_MAX_CHARACTERS // 10**6} MB; check its loops")
    return value


def _with_size_checks(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap one of Jinja's filters so that it first checks how large its result would be."""

    @wraps(function)
    def check_and_filter(*args: Any, **kwargs: Any) -> Any:
        start = int(hasattr(function, "jinja_pass_arg"))  # some filters get the environment first
        value = args[start]
        others = [*args[start + 1 :], *kwargs.values()]
        if name == "format":
            _check_format(_PERCENT_FIELD, str(value), others)
        elif name == "join":
            value = list(value)
            _check_method(name, str(others[0]) if others else "", [value])
        else:
            _check_method(name, value, others)
        return function(*args[:start], value, *args[start + 1 :], **kwargs)

    return check_and_filter


def _check_method(name: str, owner: Any, arguments: list[Any]) -> None:
    """Raise LimitError if `owner.name(*arguments)`, or the filter of that name, would give too large a result."""
    if name in _TAKE_A_WIDTH:
        _check_widths(arguments)
    if not (isinstance(owner, str) and arguments):
        return
    if name in ("format", "format_map"):
        _check_format(_BRACE_FIELD, owner, arguments)
    elif name == "replace" and len(arguments) > 1:
        _check_size(owner.count(str(arguments[0])) * len(str(arguments[1])))
    elif name == "join" and isinstance(arguments[0], str | list | tuple | range):
        _check_size(len(owner) * len(arguments[0]) + _size(arguments[0]))


def _check_format(field: re.Pattern[str], text: str, values: Iterable[Any]) -> None:
    """Raise LimitError if a format text, whose fields match `field`, asks for too large a width or precision."""
    layouts = " ".join(field.findall(text))
    _check_widths(int(digits[:20]) for digits in re.findall(r"[1-9]\d*", layouts))
    if "*" in layouts or "{" in layouts:  # a width is among the values
        _check_widths(values)


def _check_widths(values: Iterable[Any]) -> None:
    if any(isinstance(value, int) and abs(value) > _MAX_WIDTH for value in values):
        raise LimitError(f"a width or count above {_MAX_WIDTH:,} is too large")


def _check_power(base: Any, exponent: Any) -> None:
    """Raise LimitError if a power of integers would have too many digits."""
    if isinstance(base, int) and isinstance(exponent, int) and abs(base) > 1:
        _check_digits(min(exponent, 10 * _MAX_DIGITS) * math.log10(abs(base)) if exponent > 0 else 0)


def _check_product(left: Any, right: Any) -> None:
    """Raise LimitError if a product of integers, or a repeated text or list, would be too large."""
    if isinstance(left, int) and isinstance(right, int):
        _check_digits((left.bit_length() + right.bit_length()) * math.log10(2))
    for repeated, times in ((left, right), (right, left)):
        if isinstance(repeated, str | list | tuple) and isinstance(times, int):
            _check_size(_size(repeated) * times)


def _check_digits(digits: float) -> None:
    if digits > _MAX_DIGITS:
        raise LimitError(f"this is too large a number: it would have over {_MAX_DIGITS} digits")


def _check_size(characters: int) -> None:
    if characters > _MAX_CHARACTERS:
        raise LimitError(f"this text or list is too large: it would take over {_MAX_CHARACTERS // 10**6} MB")


def _check_time() -> None:
    budget = _BUDGET.get()
    if budget and time.thread_time() > budget.deadline:
        raise LimitError(f"the template is still running after {MAX_SECONDS:g} s; check its loops and macros")


def _size(value: Any) -> int:
    """Return about how many characters the value takes. Counting stops past the limit, as a list may hold itself."""
    if isinstance(value, str):
        return len(value)
    size = 0
    pending = [value]
    while pending and size <= _MAX_CHARACTERS:
        item = pending.pop()
        if isinstance(item, str):
            size += len(item)
        elif isinstance(item, list | tuple | dict):
            size += len(item) * _CHARACTERS_PER_ITEM
            pending.extend(item.values() if isinstance(item, dict) else item)
    return size
