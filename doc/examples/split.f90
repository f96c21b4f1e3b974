! y' = S(y) + E(y): a stiff pull towards cos t, and a fast part that the substeps take.
module pulled
  use mrnprk
  implicit none
contains
  integer(c_int) function stiff(times, arguments, slope, user) bind(c)
    real(c_double), intent(in) :: times(1)
    type(c_ptr), intent(in) :: arguments(1)
    real(c_double), intent(out) :: slope(1)
    type(c_ptr), value :: user
    real(c_double), pointer :: u(:)
    call c_f_pointer(arguments(1), u, [1])
    slope = -1d4 * (u**3 - cos(times(1))**3)
    stiff = 0
  end function

  integer(c_int) function fast(times, arguments, slope, user) bind(c)
    real(c_double), intent(in) :: times(1)
    type(c_ptr), intent(in) :: arguments(1)
    real(c_double), intent(out) :: slope(1)
    type(c_ptr), value :: user
    slope = -sin(times(1))
    fast = 0
  end function
end module

program split
  use pulled
  implicit none
  type(c_ptr) :: method, plan, newton, stepper
  type(mrnprk_terms), target :: terms
  type(mrnprk_system) :: system
  real(c_double) :: t = 0, y(1) = 1

  terms%count = 2
  terms%terms(1) = mrnprk_term_callbacks(arguments=1, f=c_funloc(stiff))
  terms%terms(2) = mrnprk_term_callbacks(arguments=1, f=c_funloc(fast))
  system = mrnprk_system_of_terms(1_c_size_t, terms)
  if (mrnprk_method_load('mrnprk3s-rk4-3x'//c_null_char, 0_c_size_t, method) /= mrnprk_ok) error stop 'load'
  if (mrnprk_plan_compile(method, plan) /= mrnprk_ok) error stop 'compile'
  if (mrnprk_newton_attach(plan, system, newton=newton) /= mrnprk_ok) error stop 'attach'
  if (mrnprk_stepper_alloc(plan, system, mrnprk_control(1d-6, 1d-6), stepper) /= mrnprk_ok) error stop 'alloc'
  if (mrnprk_stepper_set_linearly_implicit(stepper) /= mrnprk_ok) error stop 'mode'
  if (mrnprk_step_adaptive(stepper, t, 1d0, y) /= mrnprk_ok) error stop 'step'
  print '(a, f6.4)', 'y(1) = ', y
end program
