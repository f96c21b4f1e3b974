! Steps the logistic equation, split as F(u, v) = u (1 - v).
module equation
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int) function f(tu, u, tv, v, slope, user) bind(c)
    real(c_double), value :: tu, tv
    real(c_double), intent(in) :: u(1), v(1)
    real(c_double), intent(out) :: slope(1)
    type(c_ptr), value :: user
    slope = u*(1 - v)
    f = 0
  end function
end module

program logistic
  use equation
  use mrnprk
  implicit none
  type(mrnprk_system) :: system
  type(mrnprk_error) :: error
  type(c_ptr) :: tableau, plan, newton, stepper
  real(c_double) :: t = 0, y(1) = 0.1_c_double

  system%size = 1
  system%f = c_funloc(f)
  call require(mrnprk_method_load('mrnprk4-rk4-2x'//c_null_char, 0_c_size_t, tableau, error))
  call require(mrnprk_plan_compile(tableau, plan, error))
  call require(mrnprk_newton_attach(plan, system, mrnprk_newton_options(), newton, error))
  call require(mrnprk_stepper_alloc(plan, system, mrnprk_control(1d-10, 1d-10), stepper, error))
  call require(mrnprk_step_adaptive(stepper, t, 2.0_c_double, y, error))
  print '(a, f10.8, a, f10.8)', 'y(2) = ', y(1), ', exactly ', 1/(1 + 9*exp(-t))
  call mrnprk_stepper_free(stepper)
  call mrnprk_newton_free(newton)
  call mrnprk_plan_free(plan)
  call mrnprk_tableau_free(tableau)

contains
  subroutine require(status)
    integer(c_int), intent(in) :: status
    if (status == mrnprk_ok) return
    print '(*(a))', error%message(:findloc(error%message, c_null_char, 1) - 1)
    error stop
  end subroutine
end program
