#include <galerkit/typed/derived_fields.h>

#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

std::vector<TypedOutputField> read_output_fields(Reading &reading, const Language &language) {
  std::vector<TypedOutputField> fields;
  Language with_earlier = language;
  for (const auto &entry : split(reading.text, ';')) {
    const Names both = sides_of_equation(entry);
    const std::string &name = both[0];
    if (both.size() > 2 || !is_identifier(name))
      throw InputError(fmt::format(
          "expected NAME = FORMULA or the name of a definition, but found '{}' (fields are separated by ;)",
          entry.substr(0, longest_quoted_line)));
    const std::string stem = name.substr(0, name.rfind('_')), ending = name.substr(stem.size());
    if (contains(language.fields, Language::in_expressions(name)) || contains(language.scalars, name) ||
        (contains(language.fields, stem) && contains({"_real", "_imag", "_error"}, ending)))
      throw InputError(name + " is shown already; remove it, or choose another name");
    fields.push_back({name, with_earlier.read(reading, both.back())});
    with_earlier.definitions.emplace(name, fields.back().tree);
  }
  return fields;
}

DerivedField field_of(const std::string &name, const Complex &value) {
  DerivedField field{name, {expanded(value.real)}};
  if (const Expression imaginary = expanded(value.imaginary); !is_zero(imaginary))
    field.parts.push_back(imaginary);
  return field;
}

void add_vector(const std::string &name, const Tensor &value, size_t dimension,
                std::vector<DerivedField> &all) {
  const size_t count =
      value.extent > dimension && !vanishes(value.entries[dimension]) ? dimension + 1 : dimension;
  if (count == 1)
    return all.push_back(field_of(name, value.entries[0]));
  const size_t length = all.size();
  all.push_back(field_of(name, {sqrt(squared_modulus(value.entries))}));
  const bool is_arrow = dimension == 2 && std::ranges::all_of(value.entries, is_real);
  for (size_t k = 0; k < count; ++k) {
    all.push_back(field_of(fmt::format("{}_{}", name, k + 1), value.entries[k]));
    all.back().is_in_arrow = is_arrow;
    if (is_arrow)
      all[length].arrow.push_back(all.back().name);
  }
}

void add_matrix(const std::string &name, const Tensor &value, size_t dimension,
                std::vector<DerivedField> &all) {
  for (size_t i = 0; i < value.extent; ++i)
    for (size_t j = 0; j < value.extent; ++j)
      if ((std::max(i, j) < dimension || !vanishes(value(i, j))) &&
          (i <= j || !vanishes(value(i, j) - value(j, i))))
        all.push_back(field_of(fmt::format("{}_{}{}", name, i + 1, j + 1), value(i, j)));
}

} // namespace

void declare_output_fields(Parameters &parameters, std::vector<TypedOutputField> &fields,
                           const Language &language) {
  const Pattern<std::vector<TypedOutputField>> pattern{
      "a list such as speed = abs(U); U",
      [&language](Reading &reading) { return read_output_fields(reading, language); }};
  parameters
      .add(output_fields_key, fields, pattern,
           "Formulas in the solution, such as a stress or a flux, that are drawn and probed like its fields.")
      .must_be_resolved = false;
}

std::vector<DerivedField> derived_fields(const std::vector<TypedOutputField> &typed,
                                         const Evaluator &evaluate) {
  std::vector<DerivedField> all;
  for (const auto &[name, tree] : typed)
    if (const Tensor value = evaluate.tensor(tree); value.rank == 1)
      add_vector(name, value, evaluate.dimension, all);
    else if (value.rank == 2)
      add_matrix(name, value, evaluate.dimension, all);
    else
      all.push_back(field_of(name, evaluate.as_typed(tree)));
  for (const auto &field : all)
    if (std::ranges::count(all, field.name, &DerivedField::name) > 1)
      throw InputError(output_fields_key, field.name + " is shown twice; choose another name");
  return all;
}

} // namespace galerkit
