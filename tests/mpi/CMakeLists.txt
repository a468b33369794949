# The MPI driver, run as the example is.
find_package(MPI QUIET REQUIRED COMPONENTS C)
get_directory_property(settings DIRECTORY ${PROJECT_SOURCE_DIR}/c-examples/stochastic DEFINITION open_mpi_settings)

add_executable(test_mpi failures.c)
target_link_libraries(test_mpi PRIVATE Bundle::bundle MPI::MPI_C m)
foreach(ranks IN ITEMS 1 3)
  add_test(NAME test_mpi_${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_mpi>)
  set_tests_properties(test_mpi_${ranks} PROPERTIES ENVIRONMENT "${settings}" LABELS no_memcheck TIMEOUT 60)
endforeach()
