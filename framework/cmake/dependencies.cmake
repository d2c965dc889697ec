# What the library needs. Also read by find_package(galerkit), with GALERKIT_DEAL_II_BUILD given.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "Galerkit needs deal.II 9.4 to 9.7: install libdeal.ii-dev, or pass -DDEAL_II_DIR=FOLDER")
endif()
if(NOT (DEAL_II_WITH_MPI AND DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS AND DEAL_II_WITH_LAPACK))
  message(FATAL_ERROR "Galerkit needs a deal.II built with MPI, p4est, Trilinos and LAPACK")
endif()
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8)
  message(FATAL_ERROR "Galerkit cannot be built with deal.II ${DEAL_II_VERSION}: from 9.8 on its reference cells have "
                      "another interface, and errors in its threads are lost. Use 9.4 to 9.7")
endif()
if(DEAL_II_TRILINOS_VERSION VERSION_GREATER_EQUAL 17)
  message(FATAL_ERROR "Galerkit needs Epetra, Amesos and ML, which Trilinos ${DEAL_II_TRILINOS_VERSION} no longer has. "
                      "Use a deal.II built with Trilinos 16 or earlier")
endif()
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.5)
  message(WARNING "Galerkit has only been built with deal.II 9.4, and this is ${DEAL_II_VERSION}; run the tests before you rely on it")
endif()
if(NOT DEAL_II_WITH_TBB)
  message(WARNING "This deal.II has no TBB, so each rank of Galerkit may use only one core")
endif()
find_package(fmt REQUIRED)

if(NOT DEFINED GALERKIT_DEAL_II_BUILD)
  if(CMAKE_BUILD_TYPE STREQUAL "Debug")
    set(GALERKIT_DEAL_II_BUILD Debug)
  else()
    set(GALERKIT_DEAL_II_BUILD Release)
  endif()
endif()

# deal_ii_setup_target() would force its own flags and C++17 on every target.
if(NOT TARGET galerkit::deal_ii)
  string(TOUPPER ${GALERKIT_DEAL_II_BUILD} galerkit_kind)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(galerkit::deal_ii INTERFACE IMPORTED)
  target_include_directories(galerkit::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(galerkit::deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS}
                                                         ${DEAL_II_USER_DEFINITIONS_${galerkit_kind}})
  target_link_libraries(galerkit::deal_ii INTERFACE ${DEAL_II_TARGET_${galerkit_kind}})
  # The headers of a deal.II built with -march=native, say, compile only for the same processor.
  separate_arguments(galerkit_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${galerkit_kind}}")
  list(FILTER galerkit_flags INCLUDE REGEX "^-m")
  target_compile_options(galerkit::deal_ii INTERFACE ${galerkit_flags})
  # Loading only the libraries in use halves the start-up time.
  target_link_options(galerkit::deal_ii INTERFACE LINKER:--as-needed)

  # The default linker takes half a minute over each target that uses deal.II.
  include(CheckLinkerFlag)
  foreach(galerkit_linker mold gold)
    check_linker_flag(CXX -fuse-ld=${galerkit_linker} GALERKIT_HAS_${galerkit_linker})
    if(GALERKIT_HAS_${galerkit_linker})
      target_link_options(galerkit::deal_ii INTERFACE -fuse-ld=${galerkit_linker})
      break()
    endif()
  endforeach()
endif()
