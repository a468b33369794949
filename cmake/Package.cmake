# What is installed beside the libraries: headers, the manual, licences, the CMake and pkg-config packages, and
# CPack's archive. No file names the prefix, so an installation can be moved.

include(CMakePackageConfigHelpers)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)

# The manual keeps its place among the files that it links to.
install(FILES README.md CHANGELOG.md CITATION.cff LICENSE-APACHE LICENSE-MIT TYPE DOC)
install(DIRECTORY docs include examples c-examples fortran-examples TYPE DOC PATTERN __pycache__ EXCLUDE)
install(DIRECTORY python/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/python PATTERN __pycache__ EXCLUDE)
install(PROGRAMS scripts/plot_trace.py scripts/plot_profile.py DESTINATION ${CMAKE_INSTALL_DOCDIR}/scripts)

set(BUNDLE_NOTICES ${PROJECT_BINARY_DIR}/notices)
add_custom_command(OUTPUT ${BUNDLE_NOTICES}/THIRD-PARTY-NOTICES.txt
  COMMAND ${CMAKE_COMMAND} -DMESSAGES=${BUNDLE_CARGO_MESSAGES} -DCARGO_OUTPUT=${BUNDLE_CARGO_OUTPUT}
    -DRUSTC=${BUNDLE_RUSTC} -DOUTPUT=${BUNDLE_NOTICES} -P ${CMAKE_CURRENT_LIST_DIR}/WriteNotices.cmake
  DEPENDS ${BUNDLE_CARGO_ARCHIVE} ${CMAKE_CURRENT_LIST_DIR}/WriteNotices.cmake
  VERBATIM)
add_custom_target(bundle_notices ALL DEPENDS ${BUNDLE_NOTICES}/THIRD-PARTY-NOTICES.txt)
add_dependencies(bundle_notices bundle_cargo)
install(DIRECTORY ${BUNDLE_NOTICES}/ TYPE DOC)

set(package ${PROJECT_BINARY_DIR}/package)
configure_package_config_file(cmake/BundleConfig.cmake.in ${package}/BundleConfig.cmake
  INSTALL_DESTINATION ${BUNDLE_INSTALL_CMAKEDIR}
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(${package}/BundleConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT BundleTargets NAMESPACE Bundle:: DESTINATION ${BUNDLE_INSTALL_CMAKEDIR})
install(FILES ${package}/BundleConfig.cmake ${package}/BundleConfigVersion.cmake cmake/BundleFortran.cmake
  DESTINATION ${BUNDLE_INSTALL_CMAKEDIR})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN BUNDLE_SYSTEM_LIBRARIES " " system_libraries)
set(pc_files bundle.pc)
if(BUNDLE_FORTRAN)
  list(APPEND pc_files bundle-fortran.pc)
endif()
foreach(name IN LISTS pc_files)
  configure_file(cmake/${name}.in ${package}/${name} @ONLY)
  install(FILES ${package}/${name} DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

option(BUNDLE_INSTALL "As a part of another project, install Bundle when that project is installed" ON)
if(NOT PROJECT_IS_TOP_LEVEL AND NOT BUNDLE_INSTALL)
  # CMake then leaves this folder's install rules out of the parent's, and builds only what the parent links.
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(PROJECT_IS_TOP_LEVEL AND SKBUILD)
  include(${CMAKE_CURRENT_LIST_DIR}/Wheel.cmake)
elseif(PROJECT_IS_TOP_LEVEL)
  if(WIN32)
    set(CPACK_GENERATOR ZIP)
  else()
    set(CPACK_GENERATOR TGZ)
  endif()
  string(TOLOWER bundle-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR} CPACK_PACKAGE_FILE_NAME)
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
