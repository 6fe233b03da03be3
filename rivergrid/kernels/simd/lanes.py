"""A numba type that holds one value for each of 16 neighbouring nodes.

Arithmetic on it is written as for scalars and always compiles to vector instructions, which LLVM
fits to the processor: one AVX-512 register, two of AVX2, or four of SSE or NEON. A plain number
stands for the same value in every lane. Comparisons give a mask, for ``&``, ``|`` and ``~``.
These functions work only in compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from rivergrid.kernels.simd.compiler import intrinsic

LANES = 16

# For annotations: float32 lanes, float64 lanes, and true-or-false lanes.
Singles = Any
Doubles = Any
Mask = Any

_INT32 = ir.IntType(32)
_BITS = ir.IntType(LANES)
_LANE_NUMBERS = ir.Constant(ir.VectorType(_INT32, LANES), list(range(LANES)))
_FUSE = ("contract",)  # a * b + c may round once; nothing else is rearranged


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


_SINGLES, _DOUBLES, _MASK = _Lanes(types.float32), _Lanes(types.float64), _Lanes(types.boolean)
_ELEMENTS = {_SINGLES: ir.FloatType(), _DOUBLES: ir.DoubleType(), _MASK: ir.IntType(1)}
_SUFFIXES = {_SINGLES: f"v{LANES}f32", _DOUBLES: f"v{LANES}f64"}


def _vector(lanes: _Lanes) -> Any:
    return ir.VectorType(_ELEMENTS[lanes], LANES)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _vector(lanes))


def _common(*operands: Any) -> _Lanes | None:
    """The operands' one lanes type. Precisions never mix unasked."""
    found = {operand for operand in operands if isinstance(operand, _Lanes)}
    return found.pop() if len(found) == 1 else None


def _repeat(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_LANE_NUMBERS.type, None))


def _spread(context: Any, builder: Any, value: Any, given: Any, lanes: _Lanes) -> Any:
    """Lanes, or a number, as lanes of the type wanted."""
    if not isinstance(given, _Lanes):
        return _repeat(builder, context.cast(builder, value, given, lanes.dtype))
    if given == lanes:
        return value
    return (builder.fpext if lanes == _DOUBLES else builder.fptrunc)(value, _vector(lanes))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    """Code that calls ``build`` with its operands spread to their common type."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _common(*signature.args)
        assert lanes is not None
        operands = zip(values, signature.args, strict=True)
        return build(builder, *(_spread(context, builder, *pair, lanes) for pair in operands))

    return lower


def _define_binary(function: Any, build: Callable[..., Any], result: _Lanes | None = None) -> None:
    type_callable(function)(
        lambda context: lambda a, b: _common(a, b) and (result or _common(a, b))
    )
    for operands in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *operands)(_lowering(build))


def _define_unary(function: Any, build: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda a: _common(a))
    lower_builtin(function, _Lanes)(_lowering(build))


def _define_operators() -> None:
    for name, opcode in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        for function in (getattr(operator, name), getattr(operator, "i" + name)):
            _define_binary(function, lambda ir, a, b, op=opcode: getattr(ir, op)(a, b, flags=_FUSE))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
        function = getattr(operator, name)
        _define_binary(function, lambda ir, a, b, sign=sign: ir.fcmp_ordered(sign, a, b), _MASK)
    _define_binary(operator.and_, lambda ir, a, b: ir.and_(a, b))
    _define_binary(operator.or_, lambda ir, a, b: ir.or_(a, b))
    _define_unary(operator.invert, lambda ir, a: ir.not_(a))
    _define_unary(operator.neg, lambda ir, a: ir.fneg(a, flags=_FUSE))


_define_operators()


@intrinsic
def align_stack(typing: Any) -> Any:
    """Keep the lanes on a kernel's stack from straddling pages, which can cost 40 % of its time."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        # LLVM aligns its spills only in a frame that it must align anyway.
        slot = cgutils.alloca_once(builder, _INT32)
        slot.align = 64
        keep = ir.FunctionType(ir.VoidType(), [slot.type])
        builder.asm(keep, "", "r", [slot], side_effect=True)

    return types.void(), lower


def _conversion(lanes: _Lanes, given: Any) -> Any:
    return lanes(given), lambda context, ir, _, args: _spread(context, ir, args[0], given, lanes)


@intrinsic
def singles(typing: Any, value: Any) -> Any:
    """A number, or lanes, as float32 lanes."""
    return _conversion(_SINGLES, value)


@intrinsic
def doubles(typing: Any, value: Any) -> Any:
    """A number, or lanes, as float64 lanes."""
    return _conversion(_DOUBLES, value)


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """As `numpy.where`. At least one of ``yes`` and ``no`` must be lanes."""
    lanes = _common(yes, no)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        assert lanes is not None
        choices = zip(values[1:], (yes, no), strict=True)
        return builder.select(values[0], *(_spread(context, builder, *c, lanes) for c in choices))

    return lanes and (lanes(_MASK, yes, no), lower)


def _extreme(sign: str, a: Any, b: Any) -> Any:
    lanes = _common(a, b)
    pick = _lowering(lambda ir, a, b: ir.select(ir.fcmp_ordered(sign, a, b), a, b))
    return lanes and (lanes(a, b), pick)


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    """The lesser in each lane; ``b`` where either is NaN."""
    return _extreme("<", a, b)


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """The greater in each lane; ``b`` where either is NaN."""
    return _extreme(">", a, b)


def _elementwise(name: str, lanes: _Lanes) -> Any:
    name = f"llvm.{name}.{_SUFFIXES[lanes]}"
    return lanes(lanes), _lowering(lambda ir, a: _call(ir, name, a.type, a))


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _elementwise("sqrt", value)


@intrinsic
def ceiling(typing: Any, value: Any) -> Any:
    return _elementwise("ceil", value)


@intrinsic
def absolute(typing: Any, value: Any) -> Any:
    return _elementwise("fabs", value)


def _reduction(lanes: _Lanes, combine: Callable[..., Any]) -> Any:
    """Fold the lanes by halves, in an order that is the same on every processor."""

    def fold(builder: Any, value: Any) -> Any:
        width = LANES
        while width > 1:
            width //= 2
            halves = (list(range(width)), list(range(width, 2 * width)))
            orders = (ir.Constant(ir.VectorType(_INT32, width), half) for half in halves)
            value = combine(builder, *(builder.shuffle_vector(value, value, o) for o in orders))
        return builder.extract_element(value, _INT32(0))

    return lanes.dtype(lanes), _lowering(fold)


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes."""
    return _reduction(value, lambda ir, a, b: ir.fadd(a, b))


@intrinsic
def least(typing: Any, value: Any) -> Any:
    """The smallest of the lanes."""
    return _reduction(value, lambda ir, a, b: ir.select(ir.fcmp_ordered("<", a, b), a, b))


@intrinsic
def greatest(typing: Any, value: Any) -> Any:
    """The largest of the lanes."""
    return _reduction(value, lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, b), a, b))


@intrinsic
def any_of(typing: Any, mask: Any) -> Any:
    """Whether the mask is true in any lane."""
    test = _lowering(lambda ir, mask: ir.icmp_unsigned("!=", ir.bitcast(mask, _BITS), _BITS(0)))
    return types.boolean(_MASK), test


def _count_false(name: str) -> Any:
    def count(builder: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, _BITS)
        return builder.zext(getattr(builder, name)(bits, cgutils.false_bit), cgutils.intp_t)

    return types.intp(_MASK), _lowering(count)


@intrinsic
def false_at_start(typing: Any, mask: Any) -> Any:
    """How many lanes come before the first true one."""
    return _count_false("cttz")


@intrinsic
def false_at_end(typing: Any, mask: Any) -> Any:
    """How many lanes come after the last true one."""
    return _count_false("ctlz")


@intrinsic
def first_lanes(typing: Any, count: Any) -> Any:
    """A mask that is true in the first ``count`` lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limit = _repeat(builder, builder.trunc(values[0], _INT32))
        return builder.icmp_signed("<", _LANE_NUMBERS, limit)

    return _MASK(types.intp), lower


def _lanes_of(array: Any) -> _Lanes:
    if array.layout != "C":
        raise TypeError("the kernels take contiguous arrays")
    return _Lanes(array.dtype)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any]:
    """Where the lanes start in an array, and their alignment."""
    array, index = signature.args[:2]
    if isinstance(index, types.BaseTuple):
        indices = zip(cgutils.unpack_tuple(builder, values[1]), signature.args[1], strict=True)
    else:
        indices = zip([values[1]], [index], strict=True)
    offsets = [context.cast(builder, *pair, types.intp) for pair in indices]
    data = context.make_array(array)(context, builder, values[0])
    pointer = cgutils.get_item_pointer(context, builder, array, data, offsets)
    vector = _vector(_lanes_of(array))
    return builder.bitcast(pointer, vector.as_pointer()), _INT32(array.dtype.bitwidth // 8)


def _if_whole(builder: Any, mask: Any) -> Any:
    """On some AVX2 processors a masked load or store takes many times as long as a plain one."""
    whole = builder.icmp_unsigned("==", builder.bitcast(mask, _BITS), _BITS(-1))
    return builder.if_else(whole, likely=True)


def _has_mask_registers(context: Any) -> bool:
    _, _, features = context.codegen().magic_tuple()
    return "+avx512f" in features


@intrinsic
def load(typing: Any, array: Any, index: Any, inside: Any) -> Any:
    """The values from ``array[index]`` on. Lanes not ``inside`` are zero, and are never read."""
    lanes = _lanes_of(array)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        zeros = ir.Constant(_vector(lanes), None)
        name = f"llvm.masked.load.{_SUFFIXES[lanes]}.p0"
        if _has_mask_registers(context):
            return _call(builder, name, zeros.type, *address, values[2], zeros)
        slot = cgutils.alloca_once(builder, zeros.type)
        with _if_whole(builder, values[2]) as (plain, masked):
            with plain:
                builder.store(builder.load(address[0], align=address[1].constant), slot)
            with masked:
                builder.store(_call(builder, name, zeros.type, *address, values[2], zeros), slot)
        return builder.load(slot)

    return lanes(array, index, _MASK), lower


@intrinsic
def load_one(typing: Any, array: Any, index: Any) -> Any:
    """``array[index]`` in every lane, without the cost of allowing for a negative index."""
    lanes = _lanes_of(array)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, _ = _address(context, builder, signature, values)
        return _repeat(
            builder, builder.load(builder.bitcast(pointer, _ELEMENTS[lanes].as_pointer()))
        )

    return lanes(array, index), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, inside: Any, value: Any) -> Any:
    """Write the lanes that are ``inside`` from ``array[index]`` on, in the array's precision."""
    lanes = _lanes_of(array)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        converted = _spread(context, builder, values[3], value, lanes)
        name = f"llvm.masked.store.{_SUFFIXES[lanes]}.p0"
        with _if_whole(builder, values[2]) as (plain, masked):
            with plain:
                builder.store(converted, address[0], align=address[1].constant)
            with masked:
                _call(builder, name, ir.VoidType(), converted, *address, values[2])

    return types.void(array, index, _MASK, value), lower
