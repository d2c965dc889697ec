cmake_minimum_required(VERSION 3.22)
project(galerkit VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Finite elements for forward-backward, high-order, dispersive and energy-bound PDEs")

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "Galerkit needs Linux with glibc")
endif()
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug uses the Debug deal.II, all others the Release one" FORCE)
endif()
option(BUILD_TESTING "Build the tests" ON)
option(GALERKIT_FUZZ "Build the fuzzer; needs Clang" OFF)
option(GALERKIT_WARNINGS_AS_ERRORS "Stop the build at a compiler warning" OFF)

# Headers take most of the time of the compiler and the linter, so each part of the library, each plugin and the runner is
# one translation unit.
option(CMAKE_UNITY_BUILD "Compile the files of a part together" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The build tree has the layout of the installed tree, so the runner finds everything the same way.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
# GCC 12 reports overlaps that do not exist in any "literal" + std::string (its bug 105329).
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
                    $<$<BOOL:${GALERKIT_WARNINGS_AS_ERRORS}>:-Werror>)

include(framework/cmake/dependencies.cmake)
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.5)
  add_compile_options(-Wno-error=deprecated-declarations)
endif()
include(framework/cmake/galerkit_add_plugin.cmake)
add_subdirectory(framework)

add_custom_target(product DEPENDS runner)

file(GLOB plugin_folders CONFIGURE_DEPENDS plugins/*)
foreach(folder IN LISTS plugin_folders)
  get_filename_component(name ${folder} NAME)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  galerkit_add_plugin(${name} ${sources})
  add_dependencies(product ${name})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/galerkit/plugins
                                           INSTALL_RPATH "$ORIGIN/../..")
  install(TARGETS ${name} DESTINATION lib/galerkit/plugins)
endforeach()

include(framework/cmake/install.cmake)

if(BUILD_TESTING OR GALERKIT_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
