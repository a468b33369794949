# Bundle::fortran and Bundle::fortran_static: the module's small archive, over the shared or the static
# library. Bundle::fortran_i8 and Bundle::fortran_i8_static are the same for default integers of 8 bytes.

include(${CMAKE_CURRENT_LIST_DIR}/FortranCompiler.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/BundleFortran.cmake)

# A compiled module suits one compiler and one machine type, so it does not go with the headers.
set(BUNDLE_INSTALL_MODULEDIR ${CMAKE_INSTALL_LIBDIR}/bundle/fortran)

# `width` is the suffix of every name. Further arguments are flags, which the module's users get too.
function(bundle_fortran_module width)
  set(target bundle_fortran_module${width})
  set(modules ${PROJECT_BINARY_DIR}/modules${width})
  file(MAKE_DIRECTORY ${modules})

  add_library(${target} STATIC ${PROJECT_SOURCE_DIR}/include/bundle.f90)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME bundle_fortran${width}
    Fortran_MODULE_DIRECTORY ${modules})
  target_compile_options(${target}
    PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-std=f2008 -frecursive>
    PUBLIC "$<$<COMPILE_LANGUAGE:Fortran>:${ARGN}>")
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${BUNDLE_INSTALL_MODULEDIR}${width}>)
  bundle_library(${target} fortran_module${width} EXPORT BundleFortranTargets)
  install(DIRECTORY ${modules}/ DESTINATION ${BUNDLE_INSTALL_MODULEDIR}${width})
  bundle_add_fortran_targets(fortran${width} Bundle::fortran_module${width} GLOBAL)
endfunction()

bundle_fortran_module("")
if(BUNDLE_FORTRAN_I8_FLAG)
  bundle_fortran_module(_i8 ${BUNDLE_FORTRAN_I8_FLAG})
endif()
install(EXPORT BundleFortranTargets NAMESPACE Bundle:: DESTINATION ${BUNDLE_INSTALL_CMAKEDIR})
