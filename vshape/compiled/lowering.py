"""How compiled code reads, writes and calls the members of a `Struct`."""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

_WORD, _POINTER = ir.IntType(64), cgutils.voidptr_t


class Call(NamedTuple):
    """A member that is called: a kernel whose address the struct holds, or else a method in Python."""

    arguments: tuple[types.Type, ...]
    result: types.Type
    in_python: bool = False
    may_raise: bool = True  # Otherwise the last argument is not passed, but returned if the kernel raises.


class StructType(types.Type):
    """A pointer to words. `members` maps a name to its first word and its type."""

    def __init__(self, label: str, members: dict[str, tuple[int, Any]]) -> None:
        self.members = members
        super().__init__(f"{label}_{hashlib.sha256(repr(members).encode()).hexdigest()[:10]}")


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


@intrinsic
def struct_at(_context: Any, struct: Any, _address: Any) -> Any:
    """In kernels: the struct of the given `StructType` at an address."""

    def lower(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[1], _WORD.as_pointer())

    return struct.instance_type(struct, types.int64), lower


@intrinsic
def call_c(_context: Any, _function: Any, _argument: Any) -> Any:
    """In kernels: call the C function `double f(void *)` at an address."""

    def lower(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], ir.FunctionType(ir.DoubleType(), [_WORD]).as_pointer())
        return builder.call(function, [arguments[1]])

    return types.float64(types.int64, types.int64), lower


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        member = struct.members.get(name, (0, None))[1]
        if isinstance(member, Call):
            return types.BoundFunction(call_template(name), struct)
        return member


@cache
def call_template(name: str) -> type:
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
    if not isinstance(member, types.Array):
        return context.unpack_value(
            builder, member, _slot(builder, value, word, context.get_data_type(member))
        )
    array, item = context.make_array(member)(context, builder), context.get_data_type(member.dtype)
    data = builder.load(_slot(builder, value, word, item.as_pointer()))
    length, stride = builder.load(_slot(builder, value, word + 1, _WORD)), _WORD(context.get_abi_sizeof(item))
    populate_array(array, data, [length], [stride], stride, None)
    return getattr(array, "_getvalue")()  # noqa: B009


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, called: Any, arguments: Any, name: str) -> None:
    word, member = called.args[0].members[name]
    value = context.cast(builder, arguments[1], called.args[1], member)
    context.pack_value(
        builder, member, value, _slot(builder, arguments[0], word, context.get_data_type(member))
    )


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
