// Turns expressions into a Program's instructions.
#include <galerkit/formula/program.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace galerkit {

class Program::Compiler {
public:
  Compiler(Program &target, const Expressions &outputs, const Names &inputs) : program(target) {
    program.used.resize(inputs.size());
    program.storage.resize(inputs.size() + outputs.size());
    const Expressions parts = in_order(outputs);
    for (const auto &part : parts) {
      for (const auto &argument : part->arguments)
        ++uses[argument.get()];
      if (part->arguments.empty())
        place_leaf(part, inputs);
    }
    for (size_t k = 0; k < outputs.size(); ++k) {
      ++uses[outputs[k].get()];
      output_rows.emplace(outputs[k].get(), static_cast<unsigned>(inputs.size() + k));
    }
    for (const auto &part : parts)
      if (const auto side = side_to_fuse(part)) {
        fused.insert(part->arguments[*side].get());
        fused_side[part.get()] = *side;
      }
    for (const auto &part : parts) {
      if (!part->arguments.empty() && !fused.contains(part.get()))
        compute(part);
      for (auto [output, end] = output_rows.equal_range(part.get()); output != end; ++output) {
        load(part);
        emit(Code::store, output->second);
        --uses[part.get()];
      }
    }
  }

private:
  unsigned new_row(double value) {
    program.storage.emplace_back().values.fill(value);
    return static_cast<unsigned>(program.storage.size() - 1);
  }

  void place_leaf(Expression leaf, const Names &inputs) {
    const size_t input =
        leaf.constant() ? inputs.size() : std::ranges::find(inputs, leaf->name) - inputs.begin();
    const unsigned row = row_of[leaf.get()] =
        input < inputs.size() ? static_cast<unsigned>(input) : new_row(leaf->value);
    if (input < inputs.size())
      program.used[input] = true;
    else if (leaf->role == SymbolRole::constant)
      program.followed.push_back({row, leaf->current});
    else if (!leaf.constant())
      program.shared_rows[program.unset.emplace_back(leaf->name)] = row;
  }

  // Which term of a sum is a product that nothing else needs.
  std::optional<size_t> side_to_fuse(Expression sum) {
    if (sum->operation == Operation::add)
      for (const size_t side : {1, 0})
        if (const Expression term = sum->arguments[side];
            term->operation == Operation::multiply && uses[term.get()] == 1)
          return side;
    return {};
  }

  void emit(Code code, unsigned a, unsigned b = 0, Operation operation = {},
            const Function *function = nullptr) {
    program.instructions.push_back({code, a, b, operation, function});
  }

  // Stores the accumulator if more than `consumed` uses of it are still to come.
  void save(size_t consumed) {
    if (held == nullptr || row_of.contains(held) || uses[held] <= consumed)
      return;
    if (spare.empty())
      spare.push_back(new_row(0));
    emit(Code::store, row_of[held] = spare.back());
    spare.pop_back();
  }

  // Brings a value into the accumulator, for one use.
  void load(Expression value) {
    save(held == value.get() ? 1 : 0);
    if (held != value.get())
      emit(Code::load, row_of.at(value.get()));
    held = value.get();
  }

  void compute(Expression part) {
    Expressions operands = part->arguments;
    Code code = part->operation == Operation::add        ? Code::add
                : part->operation == Operation::subtract ? Code::subtract
                : part->operation == Operation::multiply ? Code::multiply
                : part->operation == Operation::divide   ? Code::divide
                                                         : Code::other;
    if (fused_side.contains(part.get())) {
      const size_t side = fused_side[part.get()];
      operands = {operands[side]->arguments[0], operands[side]->arguments[1], operands[1 - side]};
      code = Code::multiply_add;
      if (operands[2].get() == held) {
        std::swap(operands[0], operands[2]);
        code = Code::add_product;
      }
    }
    if (code != Code::other && code != Code::divide && code != Code::add_product &&
        operands[1].get() == held) {
      std::swap(operands[0], operands[1]);
      code = code == Code::subtract ? Code::subtract_from : code;
    }
    load(operands[0]);
    const auto row = [&](size_t k) {
      return k < operands.size() ? row_of.at(operands[k].get()) : unused_row();
    };
    emit(code, row(1), row(2), part->operation, part->function);
    for (const auto &operand : operands)
      if (--uses[operand.get()] == 0 && !operand->arguments.empty() && row_of.contains(operand.get()))
        spare.push_back(row_of.at(operand.get()));
    held = part.get();
  }

  // Any row of full width will do for an operand that is read and ignored.
  unsigned unused_row() {
    if (!filler)
      filler = new_row(0);
    return *filler;
  }

  Program &program;
  std::unordered_map<const Node *, size_t> uses; // Those still to come.
  std::unordered_map<const Node *, unsigned> row_of;
  std::unordered_multimap<const Node *, unsigned> output_rows;
  std::unordered_set<const Node *> fused;
  std::unordered_map<const Node *, size_t> fused_side;
  std::vector<unsigned> spare;
  std::optional<unsigned> filler;
  const Node *held = nullptr;
};

Program::Program(const Expressions &outputs, const Names &inputs) {
  const Compiler compiled(*this, outputs, inputs);
}

} // namespace galerkit
