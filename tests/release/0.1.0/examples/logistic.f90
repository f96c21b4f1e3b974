! Steps the logistic equation, split as F(u, v) = u (1 - v), through iso_c_binding.
module stepping
  use, intrinsic :: iso_c_binding
  implicit none

  ! The fields of mrnprk_system, in the order of <mrnprk/step.h>.
  type, bind(c) :: mrnprk_system
    integer(c_size_t) :: size = 0
    type(c_ptr) :: user = c_null_ptr
    type(c_funptr) :: f = c_null_funptr, solve_first = c_null_funptr
    type(c_funptr) :: solve_second = c_null_funptr, solve_stages = c_null_funptr
    type(c_ptr) :: solver = c_null_ptr
    type(c_funptr) :: prepare = c_null_funptr, norm = c_null_funptr, observe = c_null_funptr
    logical(c_bool) :: additive = .false.
  end type

  interface
    integer(c_int) function mrnprk_method_load(name, bits, tableau, error) bind(c)
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: bits
      type(c_ptr), intent(out) :: tableau
      type(c_ptr), value :: error
    end function
    integer(c_int) function mrnprk_plan_compile(tableau, plan, error) bind(c)
      import
      type(c_ptr), value :: tableau, error
      type(c_ptr), intent(out) :: plan
    end function
    integer(c_int) function mrnprk_stepper_alloc(plan, system, control, stepper, error) bind(c)
      import
      type(c_ptr), value :: plan, control, error
      type(mrnprk_system), intent(in) :: system
      type(c_ptr), intent(out) :: stepper
    end function
    integer(c_int) function mrnprk_step_fixed(stepper, t, t_end, steps, y, error) bind(c)
      import
      type(c_ptr), value :: stepper, error
      real(c_double), intent(inout) :: t, y(*)
      real(c_double), value :: t_end
      integer(c_size_t), value :: steps
    end function
    subroutine mrnprk_stepper_free(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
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

contains

  integer(c_int) function f(tu, u, tv, v, slope, user) bind(c)
    real(c_double), value :: tu, tv
    real(c_double), intent(in) :: u(1), v(1)
    real(c_double), intent(out) :: slope(1)
    type(c_ptr), value :: user
    slope = u*(1 - v)
    f = 0
  end function

  ! u = r + g u (1 - v)
  integer(c_int) function solve(tu, u, tv, v, g, r, user) bind(c)
    real(c_double), value :: tu, tv, g
    real(c_double), intent(out) :: u(1)
    real(c_double), intent(in) :: v(1), r(1)
    type(c_ptr), value :: user
    u = r/(1 - g*(1 - v))
    solve = 0
  end function
end module

program logistic
  use stepping
  implicit none
  type(mrnprk_system) :: system
  type(c_ptr) :: tableau, plan, stepper
  real(c_double) :: t = 0, y(1) = 0.1_c_double

  system%size = 1
  system%f = c_funloc(f)
  system%solve_first = c_funloc(solve)
  if (mrnprk_method_load('mrnprk4-rk4-2x'//c_null_char, 0_c_size_t, tableau, c_null_ptr) /= 0) error stop
  if (mrnprk_plan_compile(tableau, plan, c_null_ptr) /= 0) error stop
  if (mrnprk_stepper_alloc(plan, system, c_null_ptr, stepper, c_null_ptr) /= 0) error stop
  if (mrnprk_step_fixed(stepper, t, 2.0_c_double, 100_c_size_t, y, c_null_ptr) /= 0) error stop
  print '(a, f10.8, a, f10.8)', 'y(2) = ', y(1), ', exactly ', 1/(1 + 9*exp(-t))
  call mrnprk_stepper_free(stepper)
  call mrnprk_plan_free(plan)
  call mrnprk_tableau_free(tableau)
end program
