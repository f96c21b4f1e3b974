! The stepper for Fortran. The C headers describe each name. This module has no code of its own, so
! a program needs only the libraries. Strings end in c_null_char, and callbacks are bind(c).
module mrnprk
  use, intrinsic :: iso_c_binding
  implicit none

  enum, bind(c)
    enumerator :: mrnprk_ok = 0, mrnprk_failed, mrnprk_invalid, mrnprk_limit, mrnprk_io
    enumerator :: mrnprk_recoverable, mrnprk_fatal, mrnprk_not_finite, mrnprk_no_memory, mrnprk_stopped
  end enum

  enum, bind(c)
    enumerator :: mrnprk_all_evaluations = 0, mrnprk_jacobians, mrnprk_factorisations, mrnprk_iterations
    enumerator :: mrnprk_solve_failures, mrnprk_error_failures, mrnprk_output_steps, mrnprk_events
    enumerator :: mrnprk_substeps
  end enum

  type, bind(c) :: mrnprk_error
    integer(c_int) :: status = 0
    integer(c_size_t) :: line = 0, column = 0, stage = 0
    real(c_double) :: time = 0
    character(kind=c_char) :: message(1024) = c_null_char
  end type

  type, bind(c) :: mrnprk_system
    integer(c_size_t) :: size = 0
    type(c_ptr) :: user = c_null_ptr
    type(c_funptr) :: f = c_null_funptr, solve_first = c_null_funptr
    type(c_funptr) :: solve_second = c_null_funptr, solve_stages = c_null_funptr
    type(c_ptr) :: solver = c_null_ptr
    type(c_funptr) :: prepare = c_null_funptr, norm = c_null_funptr, observe = c_null_funptr
    logical(c_bool) :: additive = .false.
  end type

  ! A term's callbacks get times(*), and arguments(*) as C pointers for c_f_pointer.
  type, bind(c) :: mrnprk_term_callbacks
    integer(c_size_t) :: arguments = 0
    type(c_funptr) :: f = c_null_funptr, solve = c_null_funptr
  end type

  type, bind(c) :: mrnprk_terms
    integer(c_size_t) :: count = 0
    type(mrnprk_term_callbacks) :: terms(8)
    type(c_ptr) :: user = c_null_ptr
  end type

  type, bind(c) :: mrnprk_control
    real(c_double) :: relative = 0, absolute = 0, first_step = 0, largest_step = 0
    integer(c_size_t) :: most_steps = 0
  end type

  type, bind(c) :: mrnprk_counters
    integer(c_size_t) :: steps, rejected_steps, evaluations, solves, work_vectors
  end type

  type, bind(c) :: mrnprk_newton_options
    logical(c_bool) :: banded = .false.
    integer(c_size_t) :: lower = 0, upper = 0
    type(c_funptr) :: jacobian = c_null_funptr
    logical(c_bool) :: linear(2) = .false.
    real(c_double) :: tolerance = 0
  end type

  type, bind(c) :: mrnprk_implicit_term
    integer(c_size_t) :: equation, unknown(2)
    type(c_ptr) :: value(2)
    real(c_double) :: time(2), g
  end type

  type, bind(c) :: mrnprk_stage_system
    integer(c_size_t) :: count, term_count
    type(c_ptr) :: unknowns, known, terms
  end type

  interface
    integer(c_int) function mrnprk_method_load(name, bits, tableau, error) bind(c)
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: bits
      type(c_ptr), intent(out) :: tableau
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_plan_compile(tableau, plan, error) bind(c)
      import
      type(c_ptr), value :: tableau
      type(c_ptr), intent(out) :: plan
      type(mrnprk_error), intent(inout), optional :: error
    end function

    ! The terms need the target attribute.
    type(mrnprk_system) function mrnprk_system_of_terms(size, terms) bind(c)
      import
      integer(c_size_t), value :: size
      type(mrnprk_terms), intent(in), target :: terms
    end function

    integer(c_int) function mrnprk_newton_attach(plan, system, options, newton, error) bind(c)
      import
      type(c_ptr), value :: plan
      type(mrnprk_system), intent(inout) :: system
      type(mrnprk_newton_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: newton
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_newton_attach_solver(plan, system, options, setup, solve, solver, &
                                                        matrices, newton, error) bind(c)
      import
      type(c_ptr), value :: plan, solver
      type(mrnprk_system), intent(inout) :: system
      type(mrnprk_newton_options), intent(in), optional :: options
      type(c_funptr), value :: setup, solve
      integer(c_size_t), value :: matrices
      type(c_ptr), intent(out) :: newton
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_newton_attach_sparse(plan, system, options, starts, columns, &
                                                        newton, error) bind(c)
      import
      type(c_ptr), value :: plan
      type(mrnprk_system), intent(inout) :: system
      type(mrnprk_newton_options), intent(in), optional :: options
      integer(c_size_t), intent(in) :: starts(*), columns(*)
      type(c_ptr), intent(out) :: newton
      type(mrnprk_error), intent(inout), optional :: error
    end function

    subroutine mrnprk_newton_set_constant(newton, argument) bind(c)
      import
      type(c_ptr), value :: newton
      integer(c_size_t), value :: argument
    end subroutine

    integer(c_int) function mrnprk_stepper_alloc(plan, system, control, stepper, error) bind(c)
      import
      type(c_ptr), value :: plan
      type(mrnprk_system), intent(in) :: system
      type(mrnprk_control), intent(in), optional :: control
      type(c_ptr), intent(out) :: stepper
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_set_absolute(stepper, tolerances, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in) :: tolerances(*)
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_set_stop_times(stepper, times, count, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in) :: times(*)
      integer(c_size_t), value :: count
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_set_bounds(stepper, lower, upper, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in), optional :: lower(*), upper(*)
      type(mrnprk_error), intent(inout), optional :: error
    end function

    subroutine mrnprk_stepper_set_limiter(stepper, limiter) bind(c)
      import
      type(c_ptr), value :: stepper
      type(c_funptr), value :: limiter
    end subroutine

    integer(c_int) function mrnprk_stepper_set_linearly_implicit(stepper, error) bind(c)
      import
      type(c_ptr), value :: stepper
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_set_dense_output(stepper, error) bind(c)
      import
      type(c_ptr), value :: stepper
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_set_events(stepper, count, events, directions, handler, &
                                                      error) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_size_t), value :: count
      type(c_funptr), value :: events, handler
      integer(c_int), intent(in), optional :: directions(*)
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_step(stepper, t, h, y, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout) :: t, y(*)
      real(c_double), value :: h
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_step_fixed(stepper, t, t_end, steps, y, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout) :: t, y(*)
      real(c_double), value :: t_end
      integer(c_size_t), value :: steps
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_step_adaptive(stepper, t, t_end, y, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout) :: t, y(*)
      real(c_double), value :: t_end
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_step_once(stepper, t, t_end, y, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout) :: t, y(*)
      real(c_double), value :: t_end
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_step_through(stepper, t, times, count, h, y, outputs, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout) :: t, y(*), outputs(*)
      real(c_double), intent(in) :: times(*)
      integer(c_size_t), value :: count
      real(c_double), value :: h
      type(mrnprk_error), intent(inout), optional :: error
    end function

    integer(c_int) function mrnprk_stepper_interpolate(stepper, t, y, error) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), value :: t
      real(c_double), intent(out) :: y(*)
      type(mrnprk_error), intent(inout), optional :: error
    end function

    type(mrnprk_counters) function mrnprk_stepper_counters(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end function

    integer(c_size_t) function mrnprk_stepper_count(stepper, kind) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_int), value :: kind
    end function

    subroutine mrnprk_stepper_restart(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end subroutine

    subroutine mrnprk_stepper_free(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end subroutine

    subroutine mrnprk_newton_free(newton) bind(c)
      import
      type(c_ptr), value :: newton
    end subroutine

    integer(c_int) function mrnprk_ladder_load(name, ladder, error) bind(c)
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: ladder
      type(mrnprk_error), intent(inout), optional :: error
    end function

    type(c_ptr) function mrnprk_ladder_plan(ladder) bind(c)
      import
      type(c_ptr), value :: ladder
    end function

    integer(c_int) function mrnprk_stepper_set_ladder(stepper, ladder, error) bind(c)
      import
      type(c_ptr), value :: stepper, ladder
      type(mrnprk_error), intent(inout), optional :: error
    end function

    subroutine mrnprk_ladder_free(ladder) bind(c)
      import
      type(c_ptr), value :: ladder
    end subroutine

    subroutine mrnprk_plan_free(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine

    subroutine mrnprk_tableau_free(tableau) bind(c)
      import
      type(c_ptr), value :: tableau
    end subroutine
  end interface
end module
