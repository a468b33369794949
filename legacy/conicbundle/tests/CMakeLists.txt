# Callers written as programs for the original were.

foreach(caller IN ITEMS sum relax_and_cut decomposition faults sizes)
  foreach(form IN ITEMS "" _static)
    set(name conicbundle_${caller}${form})
    add_executable(${name} ${caller}.c)
    bundle_warnings(${name})
    target_link_libraries(${name} PRIVATE Bundle::conicbundle${form} $<$<BOOL:${UNIX}>:m>)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT BUNDLE_OPTIONS=)
  endforeach()
  set_tests_properties(conicbundle_${caller}_static PROPERTIES LABELS no_memcheck)
endforeach()

set_tests_properties(conicbundle_sizes PROPERTIES LABELS no_memcheck)

# What each print level shows.
add_test(NAME conicbundle_progress COMMAND conicbundle_decomposition)
add_test(NAME conicbundle_silence COMMAND conicbundle_faults)
set_tests_properties(conicbundle_progress PROPERTIES
  PASS_REGULAR_EXPRESSION "^00:00:[0-9.]+ endit +1 .* _endit .*ERROR: an oracle gave no subgradient")
set_tests_properties(conicbundle_silence PROPERTIES FAIL_REGULAR_EXPRESSION ".")

add_test(NAME conicbundle_coverage COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/coverage.cmake)
set_tests_properties(conicbundle_progress conicbundle_silence conicbundle_coverage PROPERTIES
  LABELS no_memcheck ENVIRONMENT BUNDLE_OPTIONS=)
