find_package(Boost REQUIRED COMPONENTS program_options)
find_package(nlohmann_json REQUIRED)
find_package(EXPAT REQUIRED)

configure_file(galerkit/build.h.in ${PROJECT_BINARY_DIR}/include/galerkit/build.h @ONLY)
include(cmake/forwarders.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS galerkit/*.cc)
add_library(galerkit SHARED ${library_sources})
add_library(galerkit::galerkit ALIAS galerkit)
set_target_properties(galerkit PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS library_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/galerkit OUTPUT_VARIABLE part)
  string(REPLACE / _ part ${part})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${part})
endforeach()
target_compile_features(galerkit PUBLIC cxx_std_20)
target_include_directories(galerkit PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                           $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
                                           $<INSTALL_INTERFACE:include>)
target_compile_options(galerkit PRIVATE -fopenmp-simd -ffp-contract=fast -fno-math-errno -fno-trapping-math
                                        -fno-semantic-interposition)
target_link_libraries(galerkit PUBLIC galerkit::deal_ii fmt::fmt PRIVATE nlohmann_json::nlohmann_json EXPAT::EXPAT)

# Many machines do not predict indirect jumps, as a defence against Spectre.
set_source_files_properties(galerkit/formula/program.cc PROPERTIES COMPILE_OPTIONS -fno-jump-tables)

find_path(DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)
target_include_directories(galerkit SYSTEM PRIVATE ${DEFLATE_INCLUDE_DIR})
target_link_libraries(galerkit PRIVATE ${DEFLATE_LIBRARY})

find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
target_include_directories(galerkit SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
target_link_libraries(galerkit PRIVATE ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY})

find_path(ARPACK_INCLUDE_DIR arpack/parpack.h REQUIRED)
find_library(PARPACK_LIBRARY parpack REQUIRED)
target_include_directories(galerkit SYSTEM PRIVATE ${ARPACK_INCLUDE_DIR})
target_link_libraries(galerkit PRIVATE ${PARPACK_LIBRARY})

find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
target_include_directories(galerkit SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(galerkit PRIVATE ${GMSH_LIBRARY})

find_path(MUMPS_INCLUDE_DIR dmumps_c.h REQUIRED)
find_path(UMFPACK_INCLUDE_DIR umfpack.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(galerkit SYSTEM PRIVATE ${MUMPS_INCLUDE_DIR} ${UMFPACK_INCLUDE_DIR})
foreach(name smumps dmumps zmumps umfpack)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  target_link_libraries(galerkit PRIVATE ${${name}_LIBRARY})
endforeach()

file(GLOB_RECURSE runner_sources CONFIGURE_DEPENDS runner/*.cc)
add_executable(runner ${runner_sources})
set_target_properties(runner PROPERTIES OUTPUT_NAME galerkit INSTALL_RPATH "$ORIGIN/../lib")
target_link_libraries(runner PRIVATE galerkit Boost::program_options nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_include_directories(runner PRIVATE runner)
