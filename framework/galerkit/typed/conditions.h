// Keys that give something for named sides: Boundary/Conditions, and Output/Integrals.
#pragma once

#include <galerkit/boundary/resolver.h>
#include <galerkit/typed/evaluation.h>

namespace galerkit {

/// One entry of "left, right: TEXT; top: TEXT".
struct SideEntry {
  Names sides;
  std::string text;
};
std::vector<SideEntry> side_entries(Reading &reading, const std::string &example);

/// A boundary condition as typed: `tree` is to vanish,
/// or with `is_exact` to have the value that it has for Exact.
struct TypedCondition {
  Names sides;
  size_t entry; ///< Conditions after one colon share it.
  std::string text;
  Formula tree;
  bool is_exact;
  /// For one component of a condition between vectors: the fields that it holds.
  Names fields_of_component{};
  /// Those of the sides that are written at(x, y), with their coordinates.
  std::map<std::string, Vector> points{};
};

inline const std::string conditions_key = "Boundary/Conditions";
void declare_conditions(Parameters &parameters, std::vector<TypedCondition> &conditions,
                        const Language &language, const std::string &help);

/// Puts its components in place of each condition between vectors or matrices.
void split_into_components(std::vector<TypedCondition> &conditions, const Evaluator &evaluate);

/// The real equations of a condition, in the parts of the fields and their normal derivatives. `exact` has
/// the exact solution for each part, or is empty.
Expressions equations_of(const TypedCondition &condition, const Evaluator &evaluate,
                         const std::map<std::string, Expression> &exact);

/// An expression that is to vanish, and the condition that it comes from.
struct RealCondition {
  const TypedCondition *typed;
  Expression equation;
};

/// The sets of conditions that may hold on a side, from all that name it to the fewest. The first that the
/// equation takes is in force.
using ConditionChoices = std::vector<std::vector<RealCondition>>;
/// By boundary id. Throws an InputError if a condition names a side that is not there.
std::vector<ConditionChoices> choices_by_side(const std::vector<RealCondition> &conditions,
                                              const NamedSides &sides);

/// One of "total = u; inflow on right = k*u_n".
struct TypedIntegral {
  std::string name;
  Names sides; ///< None for the whole domain.
  Formula tree;
};

inline const std::string integrals_key = "Output/Integrals";
void declare_integrals(Parameters &parameters, std::vector<TypedIntegral> &integrals,
                       const Language &language);

struct RealIntegral {
  std::string name;
  Names sides;
  Expression density; ///< In the real fields and their derivatives.
};
std::vector<RealIntegral> real_integrals(const std::vector<TypedIntegral> &integrals,
                                         const Evaluator &evaluate, const Names &real_fields);

/// With u_n written as grad u . n, for each of the fields.
Expression with_normal_derivatives(Expression f, const Names &fields, size_t dimension);

} // namespace galerkit
