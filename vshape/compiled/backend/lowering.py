"""How compiled code reads, writes and calls the members of a `Struct`."""

from collections.abc import Callable
from functools import cache
from types import NoneType
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from vshape.compiled.intrinsics import at, call_c, fused_multiply_add, struct_at
from vshape.compiled.kinds import Array, Call, Layout, Tuple

_PLAIN = {int: types.int64, float: types.float64, bool: types.boolean, NoneType: types.none}
_WORD, _POINTER = ir.IntType(64), cgutils.voidptr_t


class StructType(types.Type):
    """A pointer to words. `members` maps a name to its first word and its type."""

    def __init__(self, layout: Layout) -> None:
        self.members = {name: (word, numba_type(kind)) for name, (word, kind) in layout.members.items()}
        self.known = layout.known
        super().__init__(layout.name)


def numba_type(kind: Any) -> Any:
    match kind:
        case Layout():
            return _struct_type(kind)
        case Array():
            return types.Array(from_dtype(kind.dtype), kind.dimensions, "C", readonly=not kind.is_writable)
        case Tuple():
            return types.BaseTuple.from_types(list(map(numba_type, kind.items)), kind.form)
        case Call():
            arguments = tuple(map(numba_type, kind.arguments))
            return kind._replace(arguments=arguments, result=numba_type(kind.result))
    return _PLAIN[kind]


@cache
def _struct_type(layout: Layout) -> StructType:
    for name, (_, kind) in layout.members.items():
        if isinstance(kind, Call):
            _call_template(name)
    return StructType(layout)


@typeof_impl.register(Layout)
def _type_of_layout(layout: Layout, _context: Any) -> Any:
    return types.TypeRef(numba_type(layout))


@register_model(StructType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, struct: StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


@unbox(StructType)
def _unbox(_struct: StructType, instance: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(instance, "address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


# The type of each intrinsic's result, from those of its arguments.
type_callable(struct_at)(lambda _: lambda layout, address: layout.instance_type)
type_callable(at)(lambda _: lambda array, index: array.dtype)
type_callable(call_c)(lambda _: lambda function, argument: types.float64)
type_callable(fused_multiply_add)(lambda _: lambda x, y, z: types.float64)


@lower_builtin(struct_at, types.TypeRef, types.Integer)
def _struct_at(_context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
    return builder.inttoptr(arguments[1], _WORD.as_pointer())


@lower_builtin(at, types.Array, types.Integer)
def _at(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    kind = called.args[0]
    data = context.make_array(kind)(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], called.args[1], types.intp)
    return context.unpack_value(builder, kind.dtype, builder.gep(data, [index], inbounds=True))


@lower_builtin(call_c, types.int64, types.int64)
def _call_c(_context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
    function = builder.inttoptr(arguments[0], ir.FunctionType(ir.DoubleType(), [_WORD]).as_pointer())
    return builder.call(function, [arguments[1]])


@lower_builtin(fused_multiply_add, types.float64, types.float64, types.float64)
def _fused_multiply_add(_context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
    return builder.fma(*arguments)


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        member = struct.members.get(name, (0, None))[1]
        if isinstance(member, Call):
            return types.BoundFunction(_call_template(name), struct)
        return member


@cache
def _call_template(name: str) -> type:
    class Template(AbstractTemplate):
        key = f"struct.{name}"

        def generic(self, arguments: Any, keywords: Any) -> Any:
            call = self.this.members[name][1]
            if len(arguments) != len(call.arguments) or keywords:
                return None
            return signature(call.result, *call.arguments, recvr=self.this)

    @lower_builtin(Template.key, StructType, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        word, call = called.args[0].members[name]
        if call.in_python:
            return _call_python(context, builder, name, called, arguments)
        return _call_kernel(context, builder, word, call, called, arguments)

    return Template


def _slot(builder: Any, struct: Any, word: int, held: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(word)], inbounds=True), held.as_pointer())


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    word, member = struct.members[name]
    if name in struct.known:
        return context.get_constant(member, struct.known[name])
    if not isinstance(member, types.Array):
        slot = _slot(builder, value, word, context.get_data_type(member))
        return context.unpack_value(builder, member, slot)
    item = context.get_data_type(member.dtype)
    data = builder.load(_slot(builder, value, word, item.as_pointer()))
    length, stride = builder.load(_slot(builder, value, word + 1, _WORD)), _WORD(context.get_abi_sizeof(item))
    model = context.data_model_manager[member]
    array = model.get_value_type()(None)
    for field, part in (("data", data), ("nitems", length), ("itemsize", stride)):
        array = model.set(builder, array, part, field)
    for field, part in (("shape", length), ("strides", stride)):
        array = builder.insert_value(array, part, [model.get_field_position(field), 0])
    return array


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, called: Any, arguments: Any, name: str) -> None:
    word, member = called.args[0].members[name]
    value = context.cast(builder, arguments[1], called.args[1], member)
    slot = _slot(builder, arguments[0], word, context.get_data_type(member))
    context.pack_value(builder, member, value, slot)


def _call_kernel(context: Any, builder: Any, word: int, call: Call, called: Any, arguments: Any) -> Any:
    convention, passed = context.call_conv, slice(None if call.may_raise else -1)
    prototype = convention.get_function_type(call.result, called.args[passed])
    function = builder.load(_slot(builder, arguments[0], word, prototype.as_pointer()))
    # The convention finds the type of the result through the callee's arguments, which a pointer lacks.
    function.args = [ir.Constant(kind, None) for kind in prototype.args]
    status, result = convention.call_function(
        builder, function, call.result, called.args[passed], arguments[passed]
    )
    if not call.may_raise:
        return builder.select(status.is_error, arguments[-1], result)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


def _call_python(context: Any, builder: Any, name: str, called: Any, arguments: Any) -> Any:
    """Take the GIL and call the method. What it raises passes through the kernels to their caller."""
    python = context.get_python_api(builder)
    gil = python.gil_ensure()
    owner, *objects = map(_boxing(python, builder), called.args, arguments)
    answer = python.call_method(owner, name, objects)
    for reference in (owner, *objects):
        python.decref(reference)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
        python.gil_release(gil)
        context.call_conv.return_exc(builder)
    if called.return_type == types.none:
        result = context.get_dummy_value()
    elif called.return_type == types.float64:
        result = python.float_as_double(answer)
    else:
        result = cgutils.is_true(builder, python.object_istrue(answer))
    python.decref(answer)
    python.gil_release(gil)
    return result


def _boxing(python: Any, builder: Any) -> Callable[[Any, Any], Any]:
    def box(kind: Any, value: Any) -> Any:
        if not isinstance(kind, StructType):
            return python.long_from_longlong(value)
        owner = builder.inttoptr(builder.load(value), _POINTER)
        python.incref(owner)
        return owner

    return box
