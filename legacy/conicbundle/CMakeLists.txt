# ConicBundle's C interface. Its header has a folder to itself, so that it never hides the original's by accident.

set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/bundle/conicbundle)
install(FILES include/cb_cinterface.h DESTINATION ${header_folder})

legacy_libraries(conicbundle
  CONTENTS lookup.c oracle.c parameters.c printing.c problem.c results.c sizes.c solve.c solver.c variables.c
  SYMBOLS cb_*)
foreach(target IN ITEMS bundle_conicbundle bundle_conicbundle_static)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${header_folder}>)
  target_link_libraries(${target} PRIVATE $<$<BOOL:${UNIX}>:m>)
  set_target_properties(${target} PROPERTIES C_STANDARD 99)
endforeach()

if(BUNDLE_BUILD_TESTS)
  add_subdirectory(tests)
endif()
