# galerkit_add_plugin(NAME SOURCE...) builds NAME.so, which "set Plugin = NAME" loads.
function(galerkit_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "")
  target_link_libraries(${name} PRIVATE galerkit::galerkit)
  # Without a build type CMake would not optimize, and a plugin would be ten times slower.
  target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2>)
endfunction()

# galerkit_add_order_test(PLUGIN FILE "KEY=A;B;C" ERROR LEAST) adds a CTest test: in a study of FILE over
# these values, the result ERROR must end with an order of at least LEAST.
function(galerkit_add_order_test plugin file vary error least)
  string(MAKE_C_IDENTIFIER "${file}_${vary}_${error}" name)
  string(REPLACE ";" "$<SEMICOLON>" vary "${vary}")
  add_test(NAME ${name}
           COMMAND ${CMAKE_COMMAND} -DRUNNER=$<TARGET_FILE:galerkit::runner> -DPLUGINS=$<TARGET_FILE_DIR:${plugin}>
                   -DFILE=${CMAKE_CURRENT_SOURCE_DIR}/${file} -DVARY=${vary} -DERROR=${error} -DLEAST=${least}
                   -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/${name} -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_order.cmake)
endfunction()
