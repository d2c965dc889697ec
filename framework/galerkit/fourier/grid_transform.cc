#include <galerkit/fourier/grid_transform.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/threads.h>

#include <fftw3-mpi.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr size_t rows_per_block = 8, modes_per_block = 1024, most_parts = 16, points_per_part = 8192;
constexpr size_t padding = 4; // Lines whose distance is a power of 2 would evict one another from the cache.

fftw_complex *as_fftw(Amplitude *values) { return reinterpret_cast<fftw_complex *>(values); }

} // namespace

// Plans are estimated and not measured, so that a resumed run gets the same ones.
GridTransform::GridTransform(const PeriodicGrid &on_grid)
    : grid(on_grid),
      parts(std::clamp<size_t>(grid.region.dimension == 1 ? 1 : grid.points.size() / points_per_part, 1,
                               most_parts)),
      line_pitch(grid.counts[1] + (parallel::size() == 1 && grid.counts[1] > 1 ? padding : 0)),
      row_pitch(parallel::size() == 1 ? line_pitch : grid.rows.count),
      array_size(grid.lines.total * line_pitch), scratch(parts) {
  const auto [nx, ny] = grid.counts;
  const auto owned = [](fftw_plan plan) { return Plan(plan, fftw_destroy_plan); };
  Spectrum in(std::max(nx, ny)), out = in;
  const auto complex = [&](size_t n, int sign) {
    return owned(
        fftw_plan_dft_1d(static_cast<int>(n), as_fftw(in.data()), as_fftw(out.data()), sign, FFTW_ESTIMATE));
  };
  line_back = complex(ny, FFTW_BACKWARD);
  line_forth = complex(ny, FFTW_FORWARD);
  if (ny > 1) {
    pair_back = complex(nx, FFTW_BACKWARD);
    pair_forth = complex(nx, FFTW_FORWARD);
  }
  if (const auto n = static_cast<int>(nx); ny % 2 == 1) {
    single_back = owned(fftw_plan_dft_c2r_1d(n, as_fftw(in.data()), parts_of(out).data(), FFTW_ESTIMATE));
    single_forth = owned(fftw_plan_dft_r2c_1d(n, parts_of(in).data(), as_fftw(out.data()), FFTW_ESTIMATE));
  }
  for (Scratch &own : scratch) {
    own.lines.resize(modes_per_block + ny);
    own.padded = own.packed = Spectrum(std::min(ny + 1, rows_per_block) / 2 * (nx + padding));
  }
  if (parallel::size() == 1)
    return;
  fftw_mpi_init();
  using Pair = std::array<std::ptrdiff_t, 2>;
  const auto as_pair = [](size_t a, size_t b) {
    return Pair{static_cast<std::ptrdiff_t>(a), static_cast<std::ptrdiff_t>(b)};
  };
  const Pair extents = as_pair(grid.lines.total, ny), blocks = as_pair(grid.lines.block, grid.rows.block);
  std::ptrdiff_t unused = 0;
  array_size = 1 + fftw_mpi_local_size_many_transposed(2, extents.data(), 1, blocks[0], blocks[1],
                                                       MPI_COMM_WORLD, &unused, &unused, &unused, &unused);
  in = spare = Spectrum(array_size);
  const auto transposing = [&](size_t from, unsigned layout) {
    return owned(fftw_mpi_plan_many_transpose(extents[from], extents[1 - from], 2, blocks[from],
                                              blocks[1 - from], parts_of(in).data(), parts_of(spare).data(),
                                              MPI_COMM_WORLD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | layout));
  };
  spread = transposing(0, FFTW_MPI_TRANSPOSED_OUT);
  gather = transposing(1, FFTW_MPI_TRANSPOSED_IN);
}

void GridTransform::exchange(const Plan &plan, Spectrum &array) {
  if (!plan)
    return;
  fftw_mpi_execute_r2r(plan.get(), parts_of(array).data(), parts_of(spare).data());
  array.swap(spare);
}

void GridTransform::for_lines(const std::function<void(Scratch &, size_t, size_t)> &work) {
  const size_t at_once = std::max<size_t>(1, modes_per_block / grid.counts[1]), all = grid.lines.count;
  for_each_part(parts, [&](size_t part) {
    for (size_t line = all * part / parts, end = all * (part + 1) / parts; line < end; line += at_once)
      work(scratch[part], line, std::min(at_once, end - line));
  });
}

void GridTransform::to_rows(size_t inputs, const Fill &fill) {
  const size_t ny = grid.counts[1];
  for_lines([&](Scratch &own, size_t first, size_t count) {
    for (size_t input = 0; input < inputs; ++input) {
      const std::span modes(ny == 1 ? &arrays[input][first] : own.lines.data(), count * ny);

      fill(input, first * ny, modes);
      for (size_t line = 0; ny > 1 && line < count; ++line)
        fftw_execute_dft(line_back.get(), as_fftw(&modes[line * ny]),
                         as_fftw(&arrays[input][(first + line) * line_pitch]));
    }
  });
  for (size_t input = 0; input < inputs; ++input)
    exchange(spread, arrays[input]);
}

void GridTransform::from_rows(std::span<Spectrum *const> outputs) {
  const size_t ny = grid.counts[1], most = grid.most_cycles[1];
  for (size_t k = 0; k < outputs.size(); ++k) {
    exchange(gather, arrays[k]);
    outputs[k]->resize(grid.modes());
  }
  for_lines([&](Scratch &, size_t first, size_t count) {
    for (size_t k = 0; k < outputs.size(); ++k) {
      if (ny == 1)
        std::copy_n(&arrays[k][first], count, &(*outputs[k])[first]);
      for (size_t line = first; ny > 1 && line < first + count; ++line) {
        Amplitude *modes = &(*outputs[k])[line * ny];
        fftw_execute_dft(line_forth.get(), as_fftw(&arrays[k][line * line_pitch]), as_fftw(modes));
        std::fill(modes + most + 1, modes + ny - most, 0);
      }
    }
  });
}

// Two real rows with the spectra A and B are the parts of one whose spectrum is A + iB.
GALERKIT_VECTORIZED void GridTransform::rows_to_points(const Spectrum &array, size_t row, size_t count,
                                                       Scratch &own, double *values) const {
  const size_t nx = grid.counts[0], pitch = nx + padding;
  if (count == 1) {
    for (size_t k = 0; k <= nx / 2; ++k)
      own.packed[k] = k < grid.lines.total ? array[k * row_pitch + row] : 0;
    return fftw_execute_dft_c2r(single_back.get(), as_fftw(own.packed.data()), values);
  }
  for (size_t pair = 0; pair < count / 2; ++pair) {
    const Amplitude *from = &array[row + 2 * pair];
    Amplitude *both = &own.padded[pair * pitch];
    both[0] = {from[0].real(), from[1].real()};
    for (size_t k = 1; k < grid.lines.total; ++k) {
      const Amplitude A = from[k * row_pitch], B = from[k * row_pitch + 1], iB{-B.imag(), B.real()};
      both[k] = A + iB;
      both[nx - k] = std::conj(A - iB);
    }
    fftw_execute_dft(pair_back.get(), as_fftw(both),
                     reinterpret_cast<fftw_complex *>(values + 2 * pair * nx));
  }
}

GALERKIT_VECTORIZED void GridTransform::points_to_rows(double *values, size_t row, size_t count, Scratch &own,
                                                       Spectrum &array) const {
  const size_t nx = grid.counts[0];
  const double scale = 1 / to_real(nx * grid.counts[1]);
  Amplitude *both = own.packed.data();
  if (count == 1) {
    fftw_execute_dft_r2c(single_forth.get(), values, as_fftw(both));
    for (size_t k = 0; k < grid.lines.total; ++k)
      array[k * row_pitch + row] = scale * both[k];
  }
  for (size_t pair = 0; pair < count / 2; ++pair) {
    fftw_execute_dft(pair_forth.get(), reinterpret_cast<fftw_complex *>(values + 2 * pair * nx),
                     as_fftw(both));
    both[nx] = both[0];
    Amplitude *to = &array[row + 2 * pair];
    for (size_t k = 0; k < grid.lines.total; ++k) {
      const Amplitude mirrored = std::conj(both[nx - k]), iB = scale / 2 * (both[k] - mirrored);
      to[k * row_pitch] = scale / 2 * (both[k] + mirrored);
      to[k * row_pitch + 1] = {iB.imag(), -iB.real()};
    }
  }
}

void GridTransform::round_trip(size_t inputs, const Fill &fill,
                               const std::function<void(const Block &)> &work,
                               std::span<Spectrum *const> outputs) {
  const size_t nx = grid.counts[0], rows = grid.rows.count, pairs = (rows + 1) / 2;
  while (arrays.size() < std::max(inputs, outputs.size()))
    arrays.emplace_back(array_size);
  to_rows(inputs, fill);
  for_each_part(parts, [&](size_t part) {
    Scratch &own = scratch[part];
    while (own.values.size() < inputs + outputs.size())
      own.pointers.push_back(own.values.emplace_back(std::min(rows, rows_per_block) * nx).data());
    const std::span<double *const> all = own.pointers, of_outputs = all.subspan(inputs, outputs.size());
    const size_t end = std::min(rows, 2 * (pairs * (part + 1) / parts));
    for (size_t row = 2 * (pairs * part / parts), count = 0; row < end; row += count) {
      count = std::clamp<size_t>((end - row) / 2 * 2, 1, rows_per_block);
      for (size_t k = 0; k < inputs; ++k)
        rows_to_points(arrays[k], row, count, own, all[k]);
      work({part, row * nx, count * nx, all.first(inputs), of_outputs});
      for (size_t k = 0; k < outputs.size(); ++k)
        points_to_rows(of_outputs[k], row, count, own, arrays[k]);
    }
  });
  from_rows(outputs);
}

Vector GridTransform::values(const Spectrum &spectrum) {
  Vector all(grid.points.size());
  round_trip(
      1,
      [&](size_t, size_t first, std::span<Amplitude> modes) {
        std::copy_n(&spectrum[first], modes.size(), modes.begin());
      },
      [&](const Block &block) { std::copy_n(block.inputs[0], block.count, &all[block.first]); }, {});
  return all;
}

Spectrum GridTransform::spectrum(ConstView values) {
  Spectrum all;
  round_trip(
      0, {}, [&](const Block &block) { std::copy_n(&values[block.first], block.count, block.outputs[0]); },
      std::array{&all});
  return all;
}

} // namespace galerkit
