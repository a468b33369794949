# Used by the build and by the installed package.

# Joins the library that holds the compiled module to each form of the solver, as Bundle::<name> and
# Bundle::<name>_static. Further arguments go to add_library.
function(bundle_add_fortran_targets name module)
  add_library(Bundle::${name} INTERFACE IMPORTED ${ARGN})
  target_link_libraries(Bundle::${name} INTERFACE ${module} Bundle::bundle)
  add_library(Bundle::${name}_static INTERFACE IMPORTED ${ARGN})
  target_link_libraries(Bundle::${name}_static INTERFACE ${module} Bundle::static)
endfunction()
