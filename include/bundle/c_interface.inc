! Part of bundle.f90: the functions of bundle.h. An array that may be null is passed as an address.

interface
   type(c_ptr) function c_status_name(status) bind(c, name='bundle_status_name')
      import
      integer(c_int), value :: status
   end function

   type(c_ptr) function c_version() bind(c, name='bundle_version')
      import
   end function

   integer(c_int) function c_create(n, x0, solver) bind(c, name='bundle_create')
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: x0(*)
      type(c_ptr), intent(inout) :: solver
   end function

   integer(c_int) function c_clone(solver, copy) bind(c, name='bundle_clone')
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(inout) :: copy
   end function

   subroutine c_destroy(solver) bind(c, name='bundle_destroy')
      import
      type(c_ptr), value :: solver
   end subroutine

   type(c_ptr) function c_last_error(solver) bind(c, name='bundle_last_error')
      import
      type(c_ptr), value :: solver
   end function

   integer(c_int) function c_set_int(solver, name, value) bind(c, name='bundle_set_int')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: value
   end function

   integer(c_int) function c_set_real(solver, name, value) bind(c, name='bundle_set_real')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
   end function

   integer(c_int) function c_set_string(solver, name, value) bind(c, name='bundle_set_string')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), value(*)
   end function

   integer(c_int) function c_read_options(solver, path) bind(c, name='bundle_read_options')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
   end function

   integer(c_int) function c_option_count() bind(c, name='bundle_option_count')
      import
   end function

   type(c_ptr) function c_option_info(index, field) bind(c, name='bundle_option_info')
      import
      integer(c_int), value :: index
      character(kind=c_char), intent(in) :: field(*)
   end function

   integer(c_int) function c_set_log_callback(solver, callback, user) bind(c, name='bundle_set_log_callback')
      import
      type(c_ptr), value :: solver, user
      type(c_funptr), value :: callback
   end function

   integer(c_int) function c_set_bounds(solver, lower, upper) bind(c, name='bundle_set_bounds')
      import
      type(c_ptr), value :: solver, lower, upper
   end function

   integer(c_int) function c_set_ball(solver, centre, radius) bind(c, name='bundle_set_ball')
      import
      type(c_ptr), value :: solver, centre
      real(c_double), value :: radius
   end function

   integer(c_int) function c_add_linear_constraint(solver, count, index, value, lower, upper) &
         bind(c, name='bundle_add_linear_constraint')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      integer(c_int), intent(in) :: index(*)
      real(c_double), intent(in) :: value(*)
      real(c_double), value :: lower, upper
   end function

   integer(c_int) function c_set_linear_constraint_bounds(solver, row, lower, upper) &
         bind(c, name='bundle_set_linear_constraint_bounds')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: row
      real(c_double), value :: lower, upper
   end function

   integer(c_int) function c_set_linear_term(solver, coefficients) bind(c, name='bundle_set_linear_term')
      import
      type(c_ptr), value :: solver, coefficients
   end function

   integer(c_int) function c_set_quadratic_term(solver, count, row, column, value) &
         bind(c, name='bundle_set_quadratic_term')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      integer(c_int), intent(in) :: row(*), column(*)
      real(c_double), intent(in) :: value(*)
   end function

   integer(c_int) function c_set_absolute_term(solver, weight, centre) bind(c, name='bundle_set_absolute_term')
      import
      type(c_ptr), value :: solver, weight, centre
   end function

   integer(c_int) function c_set_scaling(solver, sizes) bind(c, name='bundle_set_scaling')
      import
      type(c_ptr), value :: solver, sizes
   end function

   integer(c_int) function c_move_centre(solver, x) bind(c, name='bundle_move_centre')
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: x(*)
   end function

   integer(c_int) function c_step(solver, x) bind(c, name='bundle_step')
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: x(*)
   end function

   real(c_double) function c_requested_accuracy(solver) bind(c, name='bundle_requested_accuracy')
      import
      type(c_ptr), value :: solver
   end function

   real(c_double) function c_cutoff(solver) bind(c, name='bundle_cutoff')
      import
      type(c_ptr), value :: solver
   end function

   integer(c_int) function c_minimize(solver, x, oracle, user) bind(c, name='bundle_minimize')
      import
      type(c_ptr), value :: solver, user
      real(c_double), intent(inout) :: x(*)
      type(c_funptr), value :: oracle
   end function

   integer(c_int) function c_supply(solver, f, g, f_error, g_error) bind(c, name='bundle_supply')
      import
      type(c_ptr), value :: solver
      real(c_double), value :: f, f_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_component(solver, component, f, g, f_error, g_error) &
         bind(c, name='bundle_supply_component')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: component
      real(c_double), value :: f, f_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_objective(solver, objective, f, g, f_error, g_error) &
         bind(c, name='bundle_supply_objective')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: objective
      real(c_double), value :: f, f_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_constraint(solver, constraint, c, g, c_error, g_error) &
         bind(c, name='bundle_supply_constraint')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: constraint
      real(c_double), value :: c, c_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_sparse(solver, function, f, count, index, value, f_error, g_error) &
         bind(c, name='bundle_supply_sparse')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function, count
      real(c_double), value :: f, f_error, g_error
      integer(c_int), intent(in) :: index(*)
      real(c_double), intent(in) :: value(*)
   end function

   integer(c_int) function c_supply_cut(solver, function, value, g, f_error, g_error) &
         bind(c, name='bundle_supply_cut')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function
      real(c_double), value :: value, f_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_matrix_cut(solver, function, order, value, slope, f_error, g_error) &
         bind(c, name='bundle_supply_matrix_cut')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function, order
      real(c_double), intent(in) :: value(*), slope(*)
      real(c_double), value :: f_error, g_error
   end function

   integer(c_int) function c_get_matrix_basis(solver, function, count, combinations) &
         bind(c, name='bundle_get_matrix_basis')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function
      integer(c_int), intent(inout) :: count
      real(c_double), intent(out) :: combinations(*)
   end function

   integer(c_int) function c_get_matrix_order(solver, function, order) bind(c, name='bundle_get_matrix_order')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function
      integer(c_int), intent(inout) :: order
   end function

   integer(c_int) function c_supply_curvature(solver, matrix) bind(c, name='bundle_supply_curvature')
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: matrix(*)
   end function

   integer(c_int) function c_attach_primal(solver, size, primal) bind(c, name='bundle_attach_primal')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: size
      real(c_double), intent(in) :: primal(*)
   end function

   integer(c_int) function c_supply_infeasible(solver, function, violation, g) &
         bind(c, name='bundle_supply_infeasible')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function
      real(c_double), value :: violation
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_supply_infeasible_sparse(solver, function, violation, count, index, value) &
         bind(c, name='bundle_supply_infeasible_sparse')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function, count
      real(c_double), value :: violation
      integer(c_int), intent(in) :: index(*)
      real(c_double), intent(in) :: value(*)
   end function

   real(c_double) function c_component_accuracy(solver, component) bind(c, name='bundle_component_accuracy')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: component
   end function

   real(c_double) function c_component_cutoff(solver, component) bind(c, name='bundle_component_cutoff')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: component
   end function

   integer(c_int) function c_next_task(solver, x, function, ticket) bind(c, name='bundle_next_task')
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: x(*)
      integer(c_int), intent(inout) :: function, ticket
   end function

   integer(c_int) function c_supply_task(solver, ticket, f, g, f_error, g_error) &
         bind(c, name='bundle_supply_task')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: ticket
      real(c_double), value :: f, f_error, g_error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_select_task(solver, ticket) bind(c, name='bundle_select_task')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: ticket
   end function

   integer(c_int) function c_return_task(solver, ticket) bind(c, name='bundle_return_task')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: ticket
   end function

   integer(c_int) function c_revise_cuts(solver, shift) bind(c, name='bundle_revise_cuts')
      import
      type(c_ptr), value :: solver, shift
   end function

   integer(c_int) function c_get_int(solver, name, value) bind(c, name='bundle_get_int')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), intent(inout) :: value
   end function

   integer(c_int) function c_get_real(solver, name, value) bind(c, name='bundle_get_real')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: value
   end function

   integer(c_int) function c_get_string(solver, name, value) bind(c, name='bundle_get_string')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(inout) :: value
   end function

   integer(c_int) function c_get_vector(solver, name, size, values) bind(c, name='bundle_get_vector')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: size
      real(c_double), intent(inout) :: values(*)
   end function

   integer(c_int) function c_get_primal(solver, component, size, primal) bind(c, name='bundle_get_primal')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: component, size
      real(c_double), intent(inout) :: primal(*)
   end function

   integer(c_int) function c_get_primal_at(solver, place, component, size, primal) &
         bind(c, name='bundle_get_primal_at')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: place(*)
      integer(c_int), value :: component, size
      real(c_double), intent(inout) :: primal(*)
   end function

   integer(c_int) function c_get_cut(solver, cut, function, capacity, primal) bind(c, name='bundle_get_cut')
      import
      type(c_ptr), value :: solver, primal
      integer(c_int), value :: cut, capacity
      integer(c_int), intent(inout) :: function
   end function

   integer(c_int) function c_get_cut_terms(solver, cut, constant, g) bind(c, name='bundle_get_cut_terms')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: cut
      real(c_double), intent(inout) :: constant, g(*)
   end function

   integer(c_int) function c_add_cut(solver, function, constant, g, error) bind(c, name='bundle_add_cut')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: function
      real(c_double), value :: constant, error
      real(c_double), intent(in) :: g(*)
   end function

   integer(c_int) function c_add_variables(solver, count, lower, upper, entries) &
         bind(c, name='bundle_add_variables')
      import
      type(c_ptr), value :: solver, lower, upper, entries
      integer(c_int), value :: count
   end function

   integer(c_int) function c_remove_variables(solver, count, index) bind(c, name='bundle_remove_variables')
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      integer(c_int), intent(in) :: index(*)
   end function

   integer(c_int) function c_reorder_variables(solver, order) bind(c, name='bundle_reorder_variables')
      import
      type(c_ptr), value :: solver
      integer(c_int), intent(in) :: order(*)
   end function

   integer(c_int) function c_save(solver, path) bind(c, name='bundle_save')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
   end function

   integer(c_int) function c_load(path, solver) bind(c, name='bundle_load')
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(inout) :: solver
   end function

   integer(c_int) function c_save_memory(solver, buffer, capacity, size) bind(c, name='bundle_save_memory')
      import
      type(c_ptr), value :: solver, buffer
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(inout) :: size
   end function

   integer(c_int) function c_load_memory(buffer, size, solver) bind(c, name='bundle_load_memory')
      import
      integer(c_int8_t), intent(in) :: buffer(*)
      integer(c_size_t), value :: size
      type(c_ptr), intent(inout) :: solver
   end function

   integer(c_size_t) function c_strlen(string) bind(c, name='strlen')
      import
      type(c_ptr), value :: string
   end function
end interface
