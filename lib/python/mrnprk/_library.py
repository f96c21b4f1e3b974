"""Finds libmrnprk, declares its functions, and turns its failures into exceptions."""

import ctypes
import os
from ctypes import byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, Optional

from ._structs import Failure, Slice, System, Tree, Window

# A letter for the result, and then one for each argument. A "p" result of text is ours to free.
_KINDS: dict[str, Any] = {
    "-": None,
    "b": c_bool,
    "d": c_double,
    "i": c_int,
    "n": c_size_t,
    "p": c_void_p,
    "s": c_char_p,
    "S": Slice,
    "T": Tree,
    "W": Window,
    "Y": System,
}
_OMP_PAUSE_SOFT = 1
_SIGNATURES = """
    version s  precision_for nn  catalogue_name sn  kind_name si
    method_load isnpp  method_text isnpp  method_is_auto bs  tableau_parse isnsnpp  tableau_free -p
    tableau_name sp  tableau_source sp  tableau_kind ip  tableau_stages np  tableau_has_embedded bp
    tableau_tensor ippp  tensor_clear -p  tableau_formula pppn  underlying_method ipnbpp
    tableau_has_flows bp  number_is_exact bp  number_double dp  number_text ppn
    report_alloc ipppp  report_free -p  report_text ppb  report_json pp  emit ipppp
    wrap_with ippppp  lift ipnpp  wrapped_clear -p  ceiling_warning ppp
    design issppp  design_maximise isspppppp  designed_clear -p
    stability_alloc ippp  stability_free -p  stability_values -ppppnp  slice_contains -pSpnp
    fit_window Wppn  slice_boundary ipSppp  boundary_clear -p
    plan_compile ippp  plan_free -p  ladder_load ispp  ladder_plan pp  ladder_free -p
    newton_attach ippppp  newton_attach_sparse ippppppp  newton_free -p
    stepper_alloc ippppp  stepper_free -p  stepper_restart -p  stepper_count npi
    stepper_set_absolute ippp  stepper_set_ladder ippp  stepper_set_dense_output ipp
    catalogue_family_name sn  tableau_terms pp  tableau_constant pps  tableau_set_variable ipsddp
    mis ipnpp  fewest_substeps_for ippppnpndpp  design_shape ipppppp  plan_term_count np
    forest_alloc_for isnpp  forest_free -p  forest_size np  forest_tree Tpn  tree_name ppnni  tree_sum ppnni
    problem_load isppp  problem_free -p  problem_reference ippppp  problem_run_counted ippppppppnp
    problem_run_linearly_implicit ippppppppnp  problem_set_stiffness ipdp  problem_set_viscosity ipdp
    system_of_terms Ynp  stepper_set_linearly_implicit ipp  abscissa_texts -pnp
    stepper_set_bounds ipppp  stepper_set_limiter -pp
    stepper_set_stop_times ippnp  step_once ippdpp  stepper_polynomial ipdppppp  polynomial_at -nnppdp
"""


class Error(Exception):
    """A failure of the library, with its message. `line` is that of a mistake in a text, or 0."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


def _open() -> ctypes.CDLL:
    """Installing writes the folders to try: one from here, so that a prefix can move, and one in full."""
    here = Path(__file__).resolve().parent
    listing = here / "libdir.txt"
    abi = here / "abi.txt"
    suffix = ".so." + abi.read_text().strip() if abi.exists() else ".so"
    for folder in os.fsdecode(listing.read_bytes()).splitlines() if listing.exists() else []:
        if (here / folder / f"libmrnprk{suffix}").exists():
            ctypes.CDLL(str(here / folder / f"libmrnprk-step{suffix}"))
            return ctypes.CDLL(str(here / folder / f"libmrnprk{suffix}"))
    try:
        return ctypes.CDLL(f"libmrnprk{suffix}")
    except OSError as cause:
        raise ImportError(f"mrnprk needs its C library; run 'make install' first ({cause})") from None


class _Functions:
    """The library's functions, without their prefix. They run without the interpreter lock."""

    def __init__(self) -> None:
        library = _open()
        words = _SIGNATURES.split()
        for name, letters in zip(words[::2], words[1::2]):
            function = getattr(library, "mrnprk_" + name)
            function.restype = _KINDS[letters[0]]
            function.argtypes = [_KINDS[letter] for letter in letters[1:]]
            setattr(self, name, function)
        self.free = ctypes.CDLL(None).free
        self.free.restype = None
        self.free.argtypes = [c_void_p]
        # A forked child would wait for ever for GCC's idle OpenMP threads, which it does not have.
        if hasattr(library, "omp_pause_resource_all") and not hasattr(library, "__kmpc_fork_call"):
            os.register_at_fork(before=partial(library.omp_pause_resource_all, _OMP_PAUSE_SOFT))


c: Any = _Functions()


class Handle:
    """An object of the library, freed with this one. It keeps alive what that object refers to."""

    def __init__(self, free: Any, *needs: object) -> None:
        self._as_parameter_ = c_void_p()
        self.out = byref(self._as_parameter_)
        self.needs = needs
        self._release = partial(free, self._as_parameter_)

    # This runs no Python code, in which Ctrl-C could strike and would be ignored.
    __del__ = property(attrgetter("_release"))

    def __reduce__(self) -> Any:
        raise TypeError("an object of the C library cannot be copied")


def decode(text: bytes) -> str:
    return text.decode("utf-8", "replace")


def call(function: Any, *arguments: object) -> None:
    """Calls a function whose last argument is the error."""
    failure = Failure()
    if function(*arguments, byref(failure)) != 0:
        raise Error(decode(failure.message), failure.line)


def take(pointer: Optional[int]) -> str:
    """The text that the library has handed over; empty for NULL."""
    try:
        return decode(ctypes.string_at(pointer)) if pointer else ""
    finally:
        c.free(pointer)


def call_for_text(function: Any, *arguments: object) -> str:
    text = c_void_p()
    call(function, *arguments, byref(text))
    return take(text.value)


def version() -> str:
    return decode(c.version())
