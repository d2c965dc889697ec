# galerkit_add_plugin(NAME SOURCE...) builds NAME.so, which "set Plugin = NAME" loads.
function(galerkit_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "")
  target_link_libraries(${name} PRIVATE galerkit::galerkit)
  # Without a build type CMake would not optimize, and a plugin would be ten times slower.
  target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2>)
endfunction()
