! y' = -1 from 1 meets its bound at t = 1. With a limiter that holds it at 1/2, it never does.
module falling
  use mrnprk
  implicit none
contains
  integer(c_int) function f(tu, u, tv, v, slope, user) bind(c)
    real(c_double), value :: tu, tv
    real(c_double), intent(in) :: u(1), v(1)
    real(c_double), intent(out) :: slope(1)
    type(c_ptr), value :: user
    slope = -1
    f = 0
  end function

  integer(c_int) function hold(t, y, user) bind(c)
    real(c_double), value :: t
    real(c_double), intent(inout) :: y(1)
    type(c_ptr), value :: user
    y = max(y, 0.5d0)
    hold = 0
  end function
end module

program bounded
  use falling
  implicit none
  type(c_ptr) :: method, plan, newton, stepper
  type(mrnprk_system) :: system
  real(c_double) :: t = 0, y(1) = 1

  system = mrnprk_system(size=1, f=c_funloc(f))
  if (mrnprk_method_load('sdirk4'//c_null_char, 0_c_size_t, method) /= mrnprk_ok) error stop 'load'
  if (mrnprk_plan_compile(method, plan) /= mrnprk_ok) error stop 'compile'
  if (mrnprk_newton_attach_sparse(plan, system, starts=[0_c_size_t, 1_c_size_t], columns=[0_c_size_t], &
                                  newton=newton) /= mrnprk_ok) error stop 'attach'
  if (mrnprk_stepper_alloc(plan, system, mrnprk_control(1d-3, 1d-3), stepper) /= mrnprk_ok) error stop 'alloc'
  if (mrnprk_stepper_set_bounds(stepper, lower=[0d0]) /= mrnprk_ok) error stop 'bounds'
  if (mrnprk_step_adaptive(stepper, t, 2d0, y) /= mrnprk_failed .or. abs(t - 1) > 1d-3) error stop 'no bound'

  y = 1
  call mrnprk_stepper_set_limiter(stepper, c_funloc(hold))
  if (mrnprk_step_fixed(stepper, t, 3d0, 10_c_size_t, y) /= mrnprk_ok .or. y(1) < 0.5d0) error stop 'no limit'
end program
