"""Functions that only compiled code calls, compiled as part of their callers.

Numba optimises each function together with all that it calls, and makes machine code for it, so
the leaves of a deep tree of calls are worked over again at every level. It also compiles a function
anew for each constant argument and each kind of caller. Here each is translated once, and only the
function that Python calls is optimised, whole. That is several times as quick.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import codegen, compiler, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _UnfinishedLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link_into_callers(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let compiled code call `function`, without reference counting."""
    parameters = inspect.signature(function)

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.forceinline, flags.error_model = False, is_inlined, "numpy"
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _UnfinishedLibrary(target.codegen(), function.__qualname__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            bound = parameters.bind(*arguments, **keywords).args
            return translated(tuple(map(types.unliteral, bound))).signature.replace(
                pysig=parameters
            )

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(tuple(signature.args))
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
