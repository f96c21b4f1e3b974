"""The structs of the C headers, field for field."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_size_t,
    c_uint64,
    c_void_p,
)
from typing import Any


def _fields(*groups: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in groups for name in names.split()]


class Failure(Structure):
    c_name = "mrnprk_error"
    _fields_ = _fields(
        ("status", c_int), ("line column stage", c_size_t), ("time", c_double), ("message", c_char * 1024)
    )


class Complex(Structure):
    c_name = "mrnprk_complex"
    _fields_ = _fields(("re im", c_double))


class Entry(Structure):
    c_name = "mrnprk_entry"
    _fields_ = _fields(("i j k", c_size_t), ("value", c_void_p))


class Tensor(Structure):
    c_name = "mrnprk_tensor"
    _fields_ = _fields(("entries", POINTER(Entry)), ("count", c_size_t))


class Judgement(Structure):
    c_name = "mrnprk_judgement"
    _fields_ = _fields(("has_tolerance", c_bool), ("tolerance", c_double), ("digits", c_size_t))


class Questions(Structure):
    c_name = "mrnprk_questions"
    _fields_ = _fields(
        ("order", c_size_t),
        ("judgement", Judgement),
        ("verbose stability polynomials underlying properties", c_bool),
        ("eval z1", c_void_p),
        ("z1_count", c_size_t),
        ("pairs", c_void_p),
        ("pair_count", c_size_t),
        ("step", c_double),
        ("family", c_char_p),
        ("printed_digits", c_size_t),
        ("tests", c_void_p),
        ("test_count", c_size_t),
        ("reserved", c_size_t * 10),
    )


class Wrapping(Structure):
    c_name = "mrnprk_wrapping"
    _fields_ = _fields(
        ("order substeps variant omega", c_size_t),
        ("gamma", c_char_p),
        ("digits explicit_option output_option u w alpha beta nu", c_size_t),
    )


class Wrapped(Structure):
    c_name = "mrnprk_wrapped"
    _fields_ = _fields(("text", c_char_p), ("tableau", c_void_p), ("warning", c_char_p))


class Goal(Structure):
    c_name = "mrnprk_design_goal"
    _fields_ = _fields(
        ("order digits", c_size_t),
        ("seed", c_uint64),
        ("starts threads", c_size_t),
        ("refine embed l_stable minimise_error", c_bool),
        ("bound", c_double),
        ("stable", c_void_p),
        ("stable_count", c_size_t),
        ("progress user", c_void_p),
    )


class Objective(Structure):
    c_name = "mrnprk_objective"
    _fields_ = _fields(
        ("quantity", c_int),
        ("error_norm enough", c_double),
        ("pairs", c_void_p),
        ("pair_count", c_size_t),
        ("relaxation_order", c_size_t),
        ("tests", c_void_p),
        ("test_count", c_size_t),
        ("reserved", c_size_t * 5),
    )


class Designed(Structure):
    c_name = "mrnprk_designed"
    _fields_ = _fields(
        ("text", c_char_p),
        ("tableau", c_void_p),
        ("unknowns free_parameters", c_size_t),
        ("largest_move", c_double),
    )


class Shape(Structure):
    c_name = "mrnprk_shape"
    _fields_ = _fields(
        ("shape terms name", c_char_p),
        ("requirements", POINTER(c_char_p)),
        ("requirement_count", c_size_t),
        ("free_diagonals drop", c_bool),
        ("score score_flags report user", c_void_p),
        ("reserved", c_size_t * 8),
    )


class TestMatrices(Structure):
    c_name = "mrnprk_test_matrices"
    _fields_ = _fields(("size count", c_size_t), ("entries", c_void_p))


class Tree(Structure):
    c_name = "mrnprk_tree"
    _fields_ = _fields(("order", c_size_t), ("density symmetry", c_uint64), ("nonlinear", c_bool))


class Emission(Structure):
    c_name = "mrnprk_emission"
    _fields_ = _fields(("format prefix type", c_char_p), ("digits", c_size_t), ("force", c_bool))


class Slice(Structure):
    c_name = "mrnprk_slice"
    _fields_ = _fields(("kind", c_int), ("z1", Complex), ("degrees", c_double))


class Window(Structure):
    c_name = "mrnprk_window"
    _fields_ = _fields(("x_min x_max y_min y_max", c_double))


class Raster(Structure):
    c_name = "mrnprk_raster"
    _fields_ = _fields(("window", Window), ("width height threads", c_size_t), ("kernel", c_int))


class Boundary(Structure):
    c_name = "mrnprk_boundary"
    _fields_ = _fields(("points", POINTER(c_double)), ("first", POINTER(c_size_t)), ("count", c_size_t))


Function = CFUNCTYPE(c_int, c_double, c_void_p, c_double, c_void_p, c_void_p, c_void_p)
Solve = CFUNCTYPE(c_int, c_double, c_void_p, c_double, c_void_p, c_double, c_void_p, c_void_p)
Limiter = CFUNCTYPE(c_int, c_double, c_void_p, c_void_p)
Jacobian = CFUNCTYPE(c_int, c_size_t, c_double, c_void_p, c_double, c_void_p, c_void_p, c_void_p)


class System(Structure):
    c_name = "mrnprk_system"
    _fields_ = _fields(
        ("size", c_size_t),
        ("user", c_void_p),
        ("f", Function),
        ("solve_first", Solve),
        ("solve_second solve_stages solver prepare norm observe", c_void_p),
        ("additive", c_bool),
    )


TermFunction = CFUNCTYPE(c_int, POINTER(c_double), POINTER(c_void_p), c_void_p, c_void_p)
TermSolve = CFUNCTYPE(c_int, c_size_t, POINTER(c_double), POINTER(c_void_p), c_double, *[c_void_p] * 3)


class Term(Structure):
    c_name = "mrnprk_term_callbacks"
    _fields_ = _fields(("arguments", c_size_t), ("f", TermFunction), ("solve", TermSolve))


class Terms(Structure):
    c_name = "mrnprk_terms"
    _fields_ = _fields(("count", c_size_t), ("terms", Term * 8), ("user", c_void_p))


class Control(Structure):
    c_name = "mrnprk_control"
    _fields_ = _fields(("relative absolute first_step largest_step", c_double), ("most_steps", c_size_t))


class NewtonOptions(Structure):
    c_name = "mrnprk_newton_options"
    _fields_ = _fields(
        ("banded", c_bool),
        ("lower upper", c_size_t),
        ("jacobian", Jacobian),
        ("linear", c_bool * 2),
        ("tolerance", c_double),
    )


class ProblemOptions(Structure):
    c_name = "mrnprk_problem_options"
    _fields_ = _fields(("points", c_size_t), ("printed", c_bool), ("lambda", c_void_p))


class Run(Structure):
    c_name = "mrnprk_run"
    _fields_ = _fields(("steps", c_size_t), ("tolerance", c_double), ("progress user", c_void_p))


class Counters(Structure):
    c_name = "mrnprk_counters"
    _fields_ = _fields(("steps rejected_steps evaluations solves work_vectors", c_size_t))


class Outcome(Structure):
    c_name = "mrnprk_outcome"
    _fields_ = _fields(("blew_up", c_bool), ("error seconds", c_double), ("counters", Counters))
