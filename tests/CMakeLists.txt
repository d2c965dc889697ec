find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Parts of the library, in GoogleTest. One process runs them all, since loading deal.II takes longer than most.
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${unit_sources})
set_target_properties(unit_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(unit_tests PRIVATE -O1)
target_link_libraries(unit_tests PRIVATE galerkit GTest::gtest)
add_test(NAME unit COMMAND unit_tests)

add_library(launcher MODULE launcher/launcher.cc)
set_target_properties(launcher PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(launcher PRIVATE ${CMAKE_DL_LIBS})

# Plugins for the tests alone.
file(GLOB test_plugins CONFIGURE_DEPENDS fixtures/plugins/*.cc)
foreach(source IN LISTS test_plugins)
  get_filename_component(name ${source} NAME_WE)
  galerkit_add_plugin(${name} ${source})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/plugins)
endforeach()

# So that the linters know how to compile what `galerkit new` writes. A test builds it as a user would.
foreach(kind weak_form energy deal_ii)
  galerkit_add_plugin(template_${kind} ${PROJECT_SOURCE_DIR}/framework/share/template/${kind}/plugin.cc)
  set_target_properties(template_${kind} PROPERTIES EXCLUDE_FROM_ALL ON)
endforeach()

# The product as a user drives it, in pytest.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} plugins/test_*.py runner/test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "test_(.*)\\.py" "\\1" name ${script})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m pytest ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT GALERKIT_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 3000)
endforeach()
# Ranks that wait for a busy core run very slowly.
set_tests_properties(runner/parallel runner/rank_change runner/resume PROPERTIES PROCESSORS 2)

# `./dev test-quick`. Their times must add up to under six minutes, which is three on two cores. runner/project runs
# the examples of every plugin, and starts first because it is the longest.
set_tests_properties(
  unit runner/input runner/names runner/project runner/remeshing runner/time_loop
  plugins/collocation plugins/conservation_law plugins/energy plugins/fluidized_bed plugins/forward_backward_heat plugins/spectral
  plugins/time_schemes plugins/upwind_advection plugins/weak_form
  PROPERTIES LABELS quick)
set_tests_properties(runner/project PROPERTIES COST 75)
