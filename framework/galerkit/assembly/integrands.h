// Evaluates and integrates expressions in position, time and finite element functions. A function
// called "u" appears in them as the variables u, u_x, u_y, u_xx, u_xy and u_yy.
#pragma once

#include <galerkit/assembly/quadrature.h>
#include <galerkit/formula/jets.h>
#include <galerkit/space/field_layout.h>

#include <map>

namespace galerkit {

/// The variable for one derivative of a function.
Expression derivative_of(const std::string &function, Slot slot);

using Functions = std::vector<ConstView>;

class Integrands {
public:
  /// Without `function_spaces`, all functions are on the space of the quadrature.
  Integrands(Quadrature &used, const Expressions &expressions, const Names &function_names,
             FieldLayout::Spaces function_spaces = {});

  void set(const std::string &name, double value) { program.set(name, value); }

  bool uses_position() const;

  /// The values of each expression at the points of a batch.
  const std::vector<Vector> &at(const Batch &batch, const Functions &functions);
  /// Over the whole domain, on all ranks.
  Vector integrals(const Functions &functions);
  /// Of the first expression, over each of this rank's cells.
  Vector cell_integrals(const Functions &functions);

private:
  Quadrature &quadrature;
  FieldLayout::Spaces spaces;
  Program program;
  // Functions and lookups of the position alone, and their values in each batch.
  Program fixed_parts;
  size_t fixed_count = 0;
  std::map<Index, std::vector<Vector>> fixed_values;
  std::vector<Slots> wanted;
  std::vector<Jet> jets;
  std::vector<std::pair<std::string, Vector>> of_cells; // Variables with one value on each cell.
  std::vector<Vector> values;
  std::vector<const double *> inputs;
  std::vector<double *> outputs;
};

/// A degree of quadrature at which its error does not show beside the error of the space.
size_t fine_degree(const Space &space);

/// The L2 norm of a vector of expressions, by a quadrature of fine_degree().
double l2_norm(const std::shared_ptr<const Space> &space, const Expressions &parts,
               const Names &function_names, const Functions &functions, double time = 0);

/// Throws an InputError unless each formula of position is finite at all quadrature points.
void require_finite(Quadrature &quadrature, const Formulas &formulas, double time = 0);

} // namespace galerkit
