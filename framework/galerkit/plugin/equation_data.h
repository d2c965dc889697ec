// The keys that most equations share: Initial, Exact, Source and Dirichlet. A value has one part for
// each field, or for the real and the imaginary part, separated by semicolons.
#pragma once

#include <galerkit/boundary/resolver.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// One entry of Boundary/Dirichlet, as in "left, right: 0".
struct BoundaryEntry {
  Names sides;
  bool is_exact = false;
  std::vector<std::optional<Formula>> parts; ///< Nothing where the user wrote "free".
};

/// Its claims are the entries.
BoundaryResolver resolver_of(const std::vector<BoundaryEntry> &entries, const NamedSides &sides);

/// The refusal of a source that has no effect.
InputError unread_source(const std::string &field);

inline const std::string initial_key = "Equation/Initial", final_key = "Equation/Final",
                         first_guess_key = "Equation/First guess";

struct EquationData {
  void declare_initial(Parameters &parameters, const std::string &example);
  /// The same key in a stationary problem.
  void declare_first_guess(Parameters &parameters);
  void declare_initial_rate(Parameters &parameters);
  /// Final and First guess, for a solve of all times at once.
  void declare_for_space_time(Parameters &parameters);
  void declare_exact(Parameters &parameters);
  void declare_source(Parameters &parameters);
  void declare_dirichlet(Parameters &parameters,
                         const std::string &help = "Values on named sides. Other sides are natural.");

  /// Checks that each value has `parts` parts, and puts Exact where the user asked for it. With
  /// `complex`, a missing imaginary part is 0.
  void complete(size_t parts, bool complex = false);
  /// complete() without the boundary, for plugins that count its parts in their own way.
  void complete_interior(size_t parts, bool complex = false);

  /// If Source is "manufactured", sets it to the equation's left side applied to Exact.
  void manufacture(const std::function<Expressions(const Formulas &)> &left_side);
  bool has_source() const;
  /// The entry that counts for a side of a box, or null. Throws an InputError if any entry names a side that
  /// such a box does not have.
  const BoundaryEntry *entry_for(const std::string &side, size_t dimension = 2) const;

  /// Nothing if Initial is not set, or is `free` for that part.
  std::optional<Formula> initial_of(size_t part) const;
  std::optional<Formula> initial_rate_of(size_t part) const;
  std::optional<Formula> final_of(size_t part) const;
  std::optional<Formula> guess_of(size_t part) const;

  /// If set before declaring, it reads each part in place of the plain formulas in `space_time`.
  std::function<Formula(Reading &, const std::string &)> read_part;
  /// If set, the parts are for these fields, and a complex value is one part.
  const Names *fields = nullptr;
  /// If set and not empty, Exact and Source may have further parts. The owner counts those and takes them
  /// out.
  const Names *scalars = nullptr;
  bool allows_free_initial = false; ///< Set before declaring.
  double first_step = 0;            ///< Time/Step, once the plugin has set it. See continued_to_start().
  Names space_time{"x", "y", "t"};  ///< The variables offered. Set before declaring.
  /// Further names that the source may use.
  std::function<Vocabulary()> words_of_source = [] { return Vocabulary(); };
  Formulas initial, initial_rate, at_end, guess, exact, source;
  bool manufactured = false;
  std::vector<BoundaryEntry> dirichlet;
};

} // namespace galerkit
