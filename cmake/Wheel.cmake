# The component "wheel": what the Python package holds beside its sources. pyproject.toml asks for it.

# A wheel cannot hold the symbolic links of a versioned library.
set_property(TARGET bundle_shared PROPERTY VERSION)
set_property(TARGET bundle_shared PROPERTY SOVERSION)
set_target_properties(bundle_shared PROPERTIES PREFIX lib INSTALL_RPATH "")
add_dependencies(bundle_shared bundle_notices)
install(TARGETS bundle_shared
  LIBRARY DESTINATION bundleopt COMPONENT wheel
  RUNTIME DESTINATION bundleopt COMPONENT wheel)
install(DIRECTORY ${BUNDLE_NOTICES}/ DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT wheel)
