#include <galerkit/formula/program.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/packs.h>
#include <galerkit/formula/functions.h>

#include <algorithm>
#include <stdexcept>

namespace galerkit {
namespace {

using Code = Program::Code;

template <Operation operation> void each(double *x, const double *a, const double *b) {
#pragma omp simd
  for (size_t i = 0; i < Program::width; ++i)
    x[i] = apply(operation, nullptr, x[i], a[i], b[i]);
}

void apply_other(const Program::Instruction &step, double *x, const double *a, const double *b, size_t live) {
  switch (step.operation) {
  case Operation::less: return each<Operation::less>(x, a, b);
  case Operation::less_equal: return each<Operation::less_equal>(x, a, b);
  case Operation::select: return each<Operation::select>(x, a, b);
  default:
    for (size_t i = 0; i < live; ++i)
      x[i] = apply(step.operation, step.function, x[i], a[i], b[i]);
  }
}

// Written out with constant indices, or the compiler would keep the accumulator in memory.
template <size_t count, class Statement>
[[gnu::always_inline]] inline void each_pack(const Statement &statement) {
  [&]<size_t... k>(std::index_sequence<k...>) { (statement(std::integral_constant<size_t, k>()), ...); }
  (std::make_index_sequence<count>());
}

// Runs `blocks` blocks, after each of which the first `moving` rows advance.
template <class Kind>
[[gnu::always_inline]] inline void execute_with(std::span<const Program::Instruction> instructions,
                                                double **rows, size_t moving, size_t blocks, size_t live) {
  using Pack = typename Kind::Type;
  constexpr size_t packs = Program::width * sizeof(double) / sizeof(Pack);
  const auto all = [](const auto &statement) { each_pack<packs>(statement); };
  Pack x[packs] = {};
  for (size_t block = 0; block < blocks; ++block) {
    for (const auto &step : instructions) {
      auto *a = reinterpret_cast<Pack *>(rows[step.a]);

      const auto b = [&] { return reinterpret_cast<const Pack *>(rows[step.b]); };
      switch (step.code) {
      case Code::load: all([&](auto k) { x[k] = a[k]; }); break;
      case Code::store: all([&](auto k) { a[k] = x[k]; }); break;
      case Code::add: all([&](auto k) { x[k] += a[k]; }); break;
      case Code::subtract: all([&](auto k) { x[k] -= a[k]; }); break;
      case Code::subtract_from: all([&](auto k) { x[k] = a[k] - x[k]; }); break;
      case Code::multiply: all([&](auto k) { x[k] *= a[k]; }); break;
      case Code::multiply_add: all([&](auto k) { x[k] = x[k] * a[k] + b()[k]; }); break;
      case Code::add_product: all([&](auto k) { x[k] += a[k] * b()[k]; }); break;
      case Code::divide: all([&](auto k) { x[k] /= a[k]; }); break;
      case Code::other: {
        Pack spilled[packs];
        all([&](auto k) { spilled[k] = x[k]; });
        apply_other(step, reinterpret_cast<double *>(spilled), rows[step.a], rows[step.b], live);
        all([&](auto k) { x[k] = spilled[k]; });
      }
      }
    }
    for (size_t row = 0; row < moving; ++row)
      rows[row] += Program::width;
  }
}

GALERKIT_VECTORIZED void execute(std::span<const Program::Instruction> instructions, double **rows,
                                 size_t moving, size_t blocks, size_t live) {
  has_wide_packs() ? execute_with<WidePack>(instructions, rows, moving, blocks, live)
                   : execute_with<NarrowPack>(instructions, rows, moving, blocks, live);
}

} // namespace

void Program::set(const std::string &shared, double value) {
  if (const auto row = shared_rows.find(shared); row != shared_rows.end())
    storage[row->second].values.fill(value);
  std::erase(unset, shared);
}

void Program::require_all_set() const {
  if (!unset.empty())
    throw std::logic_error("the plugin evaluates an expression in " + unset.front() +
                           ", which is no field, derivative or coordinate there");
}

void Program::run(size_t count, std::span<const double *const> inputs, std::span<double *const> outputs) {
  if (outputs.empty())
    return;
  const size_t moving = inputs.size() + outputs.size(), whole = count / width * width, rest = count - whole;
  GALERKIT_ASSERT(inputs.size() == used.size(), "an array for each input that the program was compiled with");
  GALERKIT_ASSERT(moving <= storage.size(), "no more outputs than the program was compiled with");
  for (const auto &[row, value] : followed)
    storage[row].values.fill(*value);
  rows.resize(storage.size());
  for (size_t row = 0; row < rows.size(); ++row)
    rows[row] = row >= moving          ? storage[row].values.data()
                : row >= inputs.size() ? outputs[row - inputs.size()]
                                       : const_cast<double *>(inputs[row]); // Only read.
  for (size_t k = 0; k < inputs.size(); ++k)
    if (!used[k])
      rows[k] = rows[inputs.size()]; // Never read, but advanced like the others.
  may_throw(execute)(instructions, rows.data(), moving, count / width, width);
  if (rest == 0)
    return;
  for (size_t row = 0; row < moving; ++row) {
    if (row < inputs.size() && used[row])
      std::copy_n(rows[row], rest, storage[row].values.begin());
    rows[row] = storage[row].values.data();
  }
  may_throw(execute)(instructions, rows.data(), 0, 1, rest);
  for (size_t k = 0; k < outputs.size(); ++k)
    std::copy_n(rows[inputs.size() + k], rest, outputs[k] + whole);
}

double Program::operator()(std::initializer_list<double> inputs) {
  std::vector<const double *> pointers;
  for (const double &input : inputs)
    pointers.push_back(&input);
  double value = 0;
  run(1, pointers, std::array{&value});
  return value;
}

} // namespace galerkit
