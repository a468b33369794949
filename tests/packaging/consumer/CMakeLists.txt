# A project that uses Bundle from outside: an installed one, or the one at BUNDLE_URL.
cmake_minimum_required(VERSION 3.22)
project(Consumer LANGUAGES C CXX Fortran)

if(BUNDLE_URL)
  include(FetchContent)
  FetchContent_Declare(Bundle GIT_REPOSITORY ${BUNDLE_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Bundle)
else()
  find_package(Bundle REQUIRED)
endif()

add_executable(maxquad_c maxquad.c)
target_link_libraries(maxquad_c PRIVATE Bundle::bundle m)

add_executable(maxquad_fortran maxquad.f90)
target_link_libraries(maxquad_fortran PRIVATE Bundle::fortran)

add_executable(maxquad_c_static maxquad.c)
target_link_libraries(maxquad_c_static PRIVATE Bundle::static m)

add_executable(maxquad_fortran_static maxquad.f90)
target_link_libraries(maxquad_fortran_static PRIVATE Bundle::fortran_static)

add_executable(kink kink.cpp)
target_link_libraries(kink PRIVATE Bundle::bundle)
target_compile_features(kink PRIVATE cxx_std_17)

install(TARGETS maxquad_c_static)

enable_testing()
foreach(program IN ITEMS maxquad_c maxquad_fortran maxquad_c_static maxquad_fortran_static kink)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
