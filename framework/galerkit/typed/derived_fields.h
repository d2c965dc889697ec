// Output/Fields: formulas in the solution that are drawn and probed like its fields.
#pragma once

#include <galerkit/typed/evaluation.h>

namespace galerkit {

/// One of "speed = abs(U); U".
struct TypedOutputField {
  std::string name;
  Formula tree;
};
inline const std::string output_fields_key = "Output/Fields";
void declare_output_fields(Parameters &parameters, std::vector<TypedOutputField> &fields,
                           const Language &language);

struct DerivedField {
  std::string name;
  Expressions parts; ///< In the real fields and their derivatives. A complex one has two.
  Names arrow{};     ///< See Field.
  bool is_in_arrow = false;
};
/// A vector U gives its length U and its components U_1, U_2. A matrix S gives those of S_11, S_12, ... that
/// are not always 0 and do not repeat the one across the diagonal.
std::vector<DerivedField> derived_fields(const std::vector<TypedOutputField> &typed,
                                         const Evaluator &evaluate);

} // namespace galerkit
