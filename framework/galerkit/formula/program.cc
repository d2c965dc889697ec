#include <galerkit/formula/program.h>

#include <galerkit/formula/functions.h>

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <unordered_set>

namespace galerkit {
namespace {

constexpr size_t line = 8; // Doubles in a cache line. Rows start on one.

template <Operation operation>
void each(size_t count, double *out, const double *a, const double *b, const double *c) {
#pragma omp simd
  for (size_t i = 0; i < count; ++i)
    out[i] = apply(operation, nullptr, a[i], b[i], c[i]);
}

GALERKIT_VECTORIZED void execute(const std::vector<Program::Instruction> &instructions, double *const *rows,
                                 size_t count) {
  for (const auto &step : instructions) {
    double *out = rows[step.result];
    const double *a = rows[step.operands[0]], *b = rows[step.operands[1]], *c = rows[step.operands[2]];
    if (step.adds_product) {
#pragma omp simd
      for (size_t i = 0; i < count; ++i)
        out[i] = a[i] * b[i] + c[i];
      continue;
    }
    switch (step.operation) {
    case Operation::variable: std::copy_n(a, count, out); break;
    case Operation::add: each<Operation::add>(count, out, a, b, c); break;
    case Operation::subtract: each<Operation::subtract>(count, out, a, b, c); break;
    case Operation::multiply: each<Operation::multiply>(count, out, a, b, c); break;
    case Operation::divide: each<Operation::divide>(count, out, a, b, c); break;
    case Operation::less: each<Operation::less>(count, out, a, b, c); break;
    case Operation::less_equal: each<Operation::less_equal>(count, out, a, b, c); break;
    case Operation::select: each<Operation::select>(count, out, a, b, c); break;
    default:
      for (size_t i = 0; i < count; ++i)
        out[i] = apply(step.operation, step.function, a[i], b[i], c[i]);
    }
  }
}

using UseCounts = std::unordered_map<const Node *, size_t>;

// The factors and the other term, if `sum` adds a product that nothing else needs.
Expressions fused_operands(Expression sum, const UseCounts &uses) {
  if (sum->operation == Operation::add)
    for (const size_t side : {1, 0})
      if (const Expression term = sum->arguments[side];
          term->operation == Operation::multiply && uses.at(term.get()) == 1)
        return {term->arguments[0], term->arguments[1], sum->arguments[1 - side], term};
  return {};
}

} // namespace

Program::Program(const Expressions &outputs, const Names &inputs)
    : used(inputs.size()), first_scratch(inputs.size() + outputs.size()), rows(first_scratch) {
  const Expressions parts = in_order(outputs);
  chunk = parts.size() < 1000 ? 256 : 16;
  scratch.resize(line);
  UseCounts uses;
  for (const auto &part : parts)
    for (const auto &argument : part->arguments)
      ++uses[argument.get()];
  std::unordered_map<const Node *, size_t> row_of;
  for (size_t k = 0; k < outputs.size(); ++k) {
    ++uses[outputs[k].get()];
    if (!outputs[k]->arguments.empty())
      row_of.emplace(outputs[k].get(), inputs.size() + k);
  }
  std::unordered_map<const Node *, Expressions> fused;
  std::unordered_set<const Node *> absorbed;
  for (const auto &part : parts)
    if (Expressions operands = fused_operands(part, uses); !operands.empty()) {
      absorbed.insert(operands.back().get());
      operands.pop_back();
      fused.emplace(part.get(), operands);
    }

  std::vector<size_t> spare;
  for (const auto &part : parts) {
    if (part->arguments.empty()) {
      const size_t input =
          part.constant() ? inputs.size() : std::ranges::find(inputs, part->name) - inputs.begin();
      row_of[part.get()] = input < inputs.size() ? input : new_row(part->value);
      if (input < inputs.size())
        used[input] = true;
      else if (part->operation == Operation::variable)
        shared_rows[part->name] = row_of[part.get()];
    } else if (!absorbed.contains(part.get())) {
      Instruction step{part->operation, part->function, 0, {}, fused.contains(part.get())};
      const Expressions &operands = step.adds_product ? fused.at(part.get()) : part->arguments;
      for (size_t k = 0; k < 3; ++k)
        step.operands[k] = row_of.at(operands[std::min(k, operands.size() - 1)].get());
      for (const auto &operand : operands)
        if (--uses[operand.get()] == 0 && !operand->arguments.empty())
          spare.push_back(row_of.at(operand.get()));
      if (!row_of.contains(part.get())) {
        if (spare.empty())
          spare.push_back(new_row(0));
        row_of[part.get()] = spare.back();
        spare.pop_back();
      }
      step.result = row_of.at(part.get());
      instructions.push_back(step);
    }
  }
  for (size_t k = 0; k < outputs.size(); ++k)
    if (const size_t row = row_of.at(outputs[k].get()); row != inputs.size() + k)
      instructions.push_back({Operation::variable, nullptr, inputs.size() + k, {row, row, row}, false});
}

// A row has a line to spare, so that it is still filled when a copy of the program aligns it anew.
size_t Program::new_row(double value) {
  scratch.insert(scratch.end() - line, chunk + line, value);
  rows.push_back(nullptr);
  return rows.size() - 1;
}

double *Program::scratch_row(size_t row) {
  const size_t misplaced = reinterpret_cast<std::uintptr_t>(scratch.data()) / sizeof(double) % line;
  return &scratch[(row - first_scratch) * (chunk + line) + (line - misplaced) % line];
}

void Program::set(const std::string &shared, double value) {
  if (const auto row = shared_rows.find(shared); row != shared_rows.end())
    if (double *first = &scratch[(row->second - first_scratch) * (chunk + line)]; *first != value)
      std::fill_n(first, chunk + line, value);
}

void Program::run(size_t count, std::span<const double *const> inputs, std::span<double *const> outputs) {
  for (size_t row = first_scratch; row < rows.size(); ++row)
    rows[row] = scratch_row(row);
  for (size_t start = 0; start < count; start += chunk) {
    for (size_t k = 0; k < used.size(); ++k)
      rows[k] = used[k] ? const_cast<double *>(inputs[k]) + start : nullptr; // Only read.
    for (size_t k = 0; k < outputs.size(); ++k)
      rows[used.size() + k] = outputs[k] + start;
    execute(instructions, rows.data(), std::min(chunk, count - start));
  }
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
