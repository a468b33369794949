# What the build must know of the Fortran compiler, beyond what CMake does.

execute_process(COMMAND ${CMAKE_Fortran_COMPILER} --version OUTPUT_VARIABLE banner ERROR_QUIET)
if(banner MATCHES "flang(-new)? version")
  set(is_flang ON)
  # CMake recognises LLVM's flang from 3.24 on, and knows all of these flags only some releases later.
  set(CMAKE_Fortran_MODDIR_FLAG -J)
  set(CMAKE_Fortran_COMPILE_OPTIONS_PIC -fPIC)
  set(CMAKE_Fortran_COMPILE_OPTIONS_PIE -fPIE)
  set(CMAKE_Fortran_LINKER_WRAPPER_FLAG -Wl,)
  set(CMAKE_Fortran_LINKER_WRAPPER_FLAG_SEP ,)
  if(NOT CMAKE_Fortran_FLAGS_RELEASE)
    set(CMAKE_Fortran_FLAGS_RELEASE -O2)
  endif()
  # Its run time is an archive, so a shared library gets a copy. Left visible, that copy yields to the program's,
  # and both see the same units.
  set(BUNDLE_FORTRAN_RUNTIME_SYMBOLS _Fortran* _Z*7Fortran*)
endif()

if(is_flang OR CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  set(integer_8_flag -fdefault-integer-8)
elseif(CMAKE_Fortran_COMPILER_ID MATCHES "^(Intel|IntelLLVM|NVHPC|PGI|Flang|NAG)$" AND NOT WIN32)
  set(integer_8_flag -i8)
endif()
set(BUNDLE_FORTRAN_I8_FLAG "${integer_8_flag}" CACHE STRING
  "The flag for default integers of 8 bytes; if empty, the libraries for those are not built")
