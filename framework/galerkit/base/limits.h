// The sizes past which input is refused. doc/parameter-files.md lists them for users.
#pragma once

#include <cstddef>

namespace galerkit::limits {

constexpr std::size_t parameter_file_bytes = 4U << 20U;
constexpr std::size_t mesh_file_bytes = 1U << 30U;
constexpr std::size_t data_file_bytes = 1U << 30U;
constexpr std::size_t include_depth = 32;
constexpr std::size_t included_files = 1000;
constexpr std::size_t formula_length = 100'000;
constexpr std::size_t formula_nesting = 200;
constexpr std::size_t formula_operations = 1'000'000;
constexpr double unknowns_per_rank = 5e7;
constexpr double unknowns = 2e9; // Epetra counts them in an int.
constexpr double steps = 1e10;
constexpr std::size_t fields = 32;
constexpr std::size_t derivatives_in_space = 12, derivatives_in_time = 2;
constexpr std::size_t element_degree = 16, triangle_degree = 6;
constexpr std::size_t spectral_degree = 65'536;
constexpr std::size_t dense_degree = 2048;

} // namespace galerkit::limits
