"""The arithmetic of a study's formulas, with their dimensions."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from foamflow.errors import StudyError
from postproc.fields.measures import MEASURES, Measure, usage_error
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_DIMENSIONLESS = ("exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "tanh", "floor", "ceil")
_FUNCTIONS: dict[str, Callable[..., float]] = {name: getattr(math, name) for name in (*_DIMENSIONLESS, "sqrt")}
_FUNCTIONS |= {"abs": abs, "round": round, "min": min, "max": max}
_LONGEST = 2000  # characters in a formula

Term = str | Measure


def _call(operation: Any, *operands: Any) -> float:
    """Apply an operation, which is a function's name or the type of an operator's syntax node."""
    return float((_FUNCTIONS.get(operation) or _OPERATORS[operation])(*operands))


@dataclass(frozen=True)
class Formula:
    """A formula of numbers, names, `+ - * / **`, functions and measures. It is parsed, and never run as code.

    A measure is a value that is read from the solution, such as `average(p, inlet)`. `place` says where the study
    states the formula.
    """

    text: str
    place: str

    @cached_property
    def terms(self) -> list[Term]:
        """The names and measures that the formula needs. Reading this raises StudyError if the text is no formula."""
        found: list[Term] = []
        self._fold(self._tree, lambda term: found.append(term) if isinstance(term, Term) else None, lambda *_: None)
        return list(dict.fromkeys(found))

    @property
    def measures(self) -> list[Measure]:
        """The terms that are read from the solution."""
        return [term for term in self.terms if isinstance(term, Measure)]

    def value(self, values: Mapping[Term, float]) -> float:
        """Evaluate the formula from the values of its terms. Raise ArithmeticError, with the cause, if that fails."""
        try:
            result = self._fold(self._tree, lambda term: float(values[term] if isinstance(term, Term) else term), _call)
        except ZeroDivisionError:
            raise ArithmeticError("it divides by zero") from None
        except (ValueError, OverflowError):
            raise ArithmeticError("it takes a root, power or logarithm that has no finite real value") from None
        if not math.isfinite(result):
            raise ArithmeticError("it is not finite")
        return float(result)

    def dimensions(self, known: Mapping[Term, Dimensions | None]) -> Dimensions | None:
        """Return the dimensions of the result, or None if those of a term are unknown.

        Each part of the formula gives its dimensions and, if it is constant, its value, which an exponent needs.

        Raises:
            StudyError: The formula adds or compares unlike dimensions, or gives dimensions to a function of plain
                numbers.
        """

        def leaf(term: Term | float) -> tuple[Dimensions | None, float | None]:
            return (known[term], None) if isinstance(term, Term) else (Dimensions(), term)

        def apply(operation: Any, *operands: tuple[Dimensions | None, float | None]) -> Any:
            sizes, numbers = [each for each, _ in operands if each], [number for _, number in operands]
            if None not in numbers:
                try:
                    return Dimensions(), _call(operation, *numbers)
                except (ArithmeticError, ValueError):
                    return Dimensions(), None
            if operation in (ast.Add, ast.Sub, "min", "max"):
                sizes = [each for each, number in operands if each and number != 0]
                if len(set(sizes)) > 1:
                    hint = "A number that has a unit must be a parameter"
                    raise self.error(f"it adds or compares {' and '.join(map(str, dict.fromkeys(sizes)))}. {hint}")
                return (sizes[0] if sizes and all(each for each, _ in operands) else None), None
            return (self._combine(operation, sizes, numbers[-1]) if len(sizes) == len(operands) else None), None

        result: Dimensions | None = self._fold(self._tree, leaf, apply)[0]
        return result

    def error(self, message: str) -> StudyError:
        """Return a StudyError that names the formula's place in the study."""
        return StudyError(f"{self.place}: {message}")

    def _combine(self, operation: Any, sizes: list[Dimensions], last_number: float | None) -> Dimensions:
        """Return the dimensions of a product, quotient, power or function. `last_number` is a constant exponent."""
        first, last = sizes[0], sizes[-1]
        if operation in (ast.Mult, ast.Div):
            return first * last ** (1 if operation is ast.Mult else -1)
        if operation == "sqrt" or (operation is ast.Pow and last_number is not None):
            return first ** (0.5 if operation == "sqrt" else last_number or 0.0)
        if operation in (ast.Pow, "round", *_DIMENSIONLESS) and (odd := [each for each in sizes if any(each.powers)]):
            what = "a power that varies" if operation is ast.Pow else f"{operation}()"
            raise self.error(f"{what} takes plain numbers, not {odd[0]}")
        return first

    @cached_property
    def _source(self) -> str:
        """The text on one line, with Python's signs for the operators."""
        return " ".join(self.text.replace("^", "**").replace("−", "-").replace("×", "*").split())

    @cached_property
    def _tree(self) -> ast.expr:
        """The syntax tree of the formula."""
        try:
            if len(self.text) <= _LONGEST:
                return ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            pass
        hint = "It takes no {{ }} and no units; put a name that holds signs or starts with a digit in quotes"
        raise self.error(f"'{self.text[:80]}' is no formula such as '2 * radius / sqrt(nu)'. {hint}")

    def _fold(self, node: ast.expr, leaf: Callable[[Any], Any], apply: Callable[..., Any]) -> Any:
        """Work the formula out from its leaves upward. Raise StudyError for syntax that is not allowed.

        `leaf` gets each number, name or measure. `apply` gets an operator's type or a function's name, and then the
        results for its operands.
        """
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and abs(number) < 1e300:
                return leaf(float(number))
            case ast.Name(id=name):
                return leaf(math.pi if name == "pi" else name)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return apply(type(sign), self._fold(left, leaf, apply), self._fold(right, leaf, apply))
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
                return apply(type(sign), self._fold(operand, leaf, apply))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name in MEASURES:
                    if advice := usage_error(name, len(arguments)):
                        raise self.error(advice)
                    return leaf(Measure(name, tuple(map(self._argument_text, arguments))))
                if name not in _FUNCTIONS:
                    raise self.error(f"there is no function '{name}'. {suggest(name, [*MEASURES, *_FUNCTIONS])}")
                if (len(arguments) > 1) != (name in ("min", "max")) or not arguments:
                    extremes = f"two or more numbers; for a field, write {name}imum(FIELD)"
                    raise self.error(f"{name}() takes {extremes if name in ('min', 'max') else 'one number'}")
                return apply(name, *(self._fold(each, leaf, apply) for each in arguments))
        advice = "use numbers, names, + - * / ** and functions"
        raise self.error(f"'{ast.unparse(node)}' cannot stand in a formula: {advice}")

    def _argument_text(self, node: ast.expr) -> str:
        """Return a measure's argument, such as a patch's name, as text. It may stand with or without quotes."""
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return node.value
        return "".join((ast.get_source_segment(self._source, node) or "").split())
