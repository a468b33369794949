example_program(stochastic main.c planning.c)
example_program(straggler straggler.c planning.c)
target_link_libraries(c_stochastic PRIVATE glpk MPI::MPI_C)
target_link_libraries(c_straggler PRIVATE glpk MPI::MPI_C)

set(on_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG})
add_test(NAME c_stochastic COMMAND ${on_ranks} 3 $<TARGET_FILE:c_stochastic>)
add_test(NAME c_stochastic_alone COMMAND ${on_ranks} 1 $<TARGET_FILE:c_stochastic>)
add_test(NAME c_straggler COMMAND ${on_ranks} 4 $<TARGET_FILE:c_straggler> 0.2)

set(open_mpi_settings
  # Tests often run in a container: as root, and perhaps on one core.
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  # All ranks are on this machine, so they need only shared memory and the loopback interface.
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
  OMPI_MCA_oob_tcp_if_include=127.0.0.0/8)
set_tests_properties(c_stochastic c_stochastic_alone c_straggler PROPERTIES
  ENVIRONMENT "${open_mpi_settings}" LABELS no_memcheck TIMEOUT 120)
