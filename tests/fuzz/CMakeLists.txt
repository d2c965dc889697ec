if(NOT GALERKIT_FUZZ)
  # So that the linters know how to compile it.
  add_library(fuzz OBJECT EXCLUDE_FROM_ALL fuzz.cc)
  target_link_libraries(fuzz PRIVATE galerkit)
  return()
endif()

# The readers are compiled in directly, with the sanitizers. deal.II is there only for its threads.
set(parts ${PROJECT_SOURCE_DIR}/framework/galerkit)
file(GLOB sources CONFIGURE_DEPENDS ${parts}/base/*.cc ${parts}/formula/*.cc ${parts}/input/*.cc ${parts}/plugin/*.cc
     ${parts}/typed/*.cc ${parts}/equation/typed_equation.cc ${parts}/data/*.cc ${parts}/gmsh/gmsh*.cc ${parts}/cells/*.cc
     ${parts}/boundary/*.cc)
add_executable(fuzz fuzz.cc ${sources} ${parts}/derivation/by_parts.cc ${parts}/derivation/unfolding.cc
                    ${parts}/output/checkpoint.cc ${parts}/output/files.cc ${parts}/output/history.cc
                    ${parts}/output/distinct_names.cc)
set_target_properties(fuzz PROPERTIES UNITY_BUILD OFF)
find_package(MPI REQUIRED COMPONENTS C)

find_package(EXPAT REQUIRED)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_features(fuzz PRIVATE cxx_std_20)
target_compile_definitions(fuzz PRIVATE OMPI_SKIP_MPICXX _GLIBCXX_ASSERTIONS)
target_compile_options(fuzz PRIVATE ${sanitizers} -O1 -g -Wno-unknown-pragmas)
target_include_directories(fuzz PRIVATE ${PROJECT_SOURCE_DIR}/framework ${PROJECT_BINARY_DIR}/include)
target_link_options(fuzz PRIVATE ${sanitizers})
target_link_libraries(fuzz PRIVATE galerkit::deal_ii fmt::fmt MPI::MPI_C ${DEFLATE_LIBRARY} ${FFTW_LIBRARY} EXPAT::EXPAT)
