// A typed system in Fourier space: s_t = L s + N(s, t), where L is a small matrix in each mode.
#pragma once

#include <galerkit/fourier/pointwise_work.h>

#include <deque>

namespace galerkit {

class FourierSystem {
public:
  /// Throws an InputError for a system that the method cannot take. The equation must outlive this.
  FourierSystem(const Equation &equation, PeriodicGrid on_grid);

  /// For a result. It stays valid.
  PointwiseWork &work_for(Expression formula);
  /// The spectra of Initial and Initial rate, changed so that the constraints hold.
  Spectra initial_states();

  /// `sources` starts with the states. This adds the products that the rates need, or after those the others.
  void find_products(Spectra &sources, double time, bool for_results = false);
  /// If a field with a zero mean has no solution.
  void warn_if_unbalanced(const Spectra &sources) const;

  size_t size() const { return equations.states.size(); }
  std::string description() const;

  const PeriodicGrid grid;
  GridTransform transform;
  ModeEquations equations;
  std::vector<SourceSum> linear; ///< The rows of L.
  std::vector<PackedSum> rest;   ///< The rows of N.

private:
  /// Products that need none of each other, and so share one round trip.
  struct Pass {
    std::vector<size_t> products;
    PointwiseWork work;
    bool is_for_results;
  };
  void add_passes(bool are_for_results);
  size_t depth_of(size_t product, std::vector<size_t> &open);
  Vector orders_in_states(const SourceSum &combination);
  void require_linear_leading_terms(const std::vector<SourceSum> &of_products);

  std::vector<Pass> passes;
  std::map<size_t, size_t> depths;
  std::map<size_t, Vector> orders; // Of each product, in each state.
  std::deque<PointwiseWork> results;
};

} // namespace galerkit
