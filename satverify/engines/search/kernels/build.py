"""From the kernels to an object file that needs no Numba to run."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import llvmlite.binding as llvm
from numba import cfunc, types

from satverify.engines.search import machine
from satverify.engines.search.kernels import branching, cliques, many
from satverify.engines.search.kernels.primitives import OPTIONS, reader
from satverify.engines.search.shapes import Ballots, Colours, Desk, Graph, Items, Tallies, Thread

_KERNELS = {
    "branching": (branching.search, Ballots, Tallies),
    "cliques": (cliques.search, Graph, Colours),
    "many": (many.search, Items, Desk),
}


def _entry(search: Any, *shapes: Any) -> Any:
    data, scratch, thread = map(reader, (*shapes, Thread))
    signature = types.int64(types.voidptr, types.voidptr, types.voidptr)
    return cfunc(signature, **OPTIONS)(lambda one, two, three: search(data(one), scratch(two), thread(three)))


def object_code() -> bytes:
    """The kernels, for this processor, as `machine.Loaded` takes them.

    `branching` takes as long as the others together, so those get a process of their own where that is cheap.
    """
    first, *others = machine.KERNELS
    if not hasattr(os, "fork"):
        return machine.joined(map(_object_file, machine.KERNELS))
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _follow_the_compiler) as pool:
        elsewhere = pool.map(_object_file, others)
        return machine.joined([_object_file(first), *elsewhere])


def _follow_the_compiler() -> None:
    """The second process holds the compiler's output and its lock, so it must not outlive it."""

    def follow() -> None:
        if (compiler := multiprocessing.parent_process()) is not None:
            compiler.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def _object_file(name: str) -> bytes:
    """One kernel, of which only its name is seen from outside."""
    entry, target = _entry(*_KERNELS[name]), machine.target()
    module = llvm.parse_assembly(entry.inspect_llvm())
    module.triple, module.data_layout = target.triple, str(target.target_data)
    module.get_function(entry.native_name).name = name
    for function in module.functions:
        if not function.is_declaration and function.name != name:
            function.linkage = "internal"
    for variable in module.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    module.verify()  # an invalid module would make LLVM abort, with no word of the cause
    _optimise(module, target)
    if needed := [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]:
        raise RuntimeError(f"the kernels would need {needed} at run time")
    code: bytes = target.emit_object(module)
    return code


def _optimise(module: Any, target: Any) -> None:
    """Once for the whole module. Numba would do it again for each function, which takes far longer."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    tuning.loop_unrolling = tuning.loop_interleaving = False
    builder = llvm.create_pass_builder(target, tuning)
    builder.getModulePassManager().run(module, builder)
