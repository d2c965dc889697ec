// The keys of a run. One call declares a key's name, member, pattern and help:
//
//   parameters.add("Equation/Kappa", kappa, positive(), "The diffusivity.").by_default("1");
#pragma once

#include <galerkit/base/errors.h>
#include <galerkit/input/parameter_file.h>
#include <galerkit/plugin/patterns.h>

#include <deque>

namespace galerkit {

/// The runner's key that says what is asked of the equation.
inline const std::string question_key = "Solve for";

/// A key that is neither required nor has a default leaves its member alone when it is not set.
struct Parameter {
  Parameter &by_default(std::string text);
  /// The example is what `galerkit describe` puts in its file, which must run as it is.
  Parameter &required(std::string example_text);
  Parameter &for_example(std::string text);
  /// What other tools call the key. Such a name is still refused, with a pointer to this key.
  Parameter &elsewhere_called(Names names);

  std::string key, accepts, help, default_text, example;
  ValueKind kind = ValueKind::other;
  Names other_names;
  bool is_required = false;
  /// Whether the runner warns when a formula of this key has features that the mesh cannot see.
  bool must_be_resolved = true;
  /// Whether a resumed run may have another value.
  bool may_change = false;
  /// For a study that varies this key: what shrinks as the run gets finer, such as h.
  std::function<Numbers(const Region &)> study_sizes;
  /// The value of a key that is not set, if the runner is to choose the resolution. It may look at the keys
  /// that were declared before, and gives nothing if the key does not apply.
  std::function<std::string()> first_try;
  std::function<void(Reading &)> assign;

  std::string text;   ///< The value in use; empty if there is none.
  std::string origin; ///< Where the user set it; empty if they did not.
  Formulas formulas;  ///< All that the value holds.
  References references;
};

class Parameters {
public:
  /// Declares Constants, which every formula knows.
  Parameters();
  Parameters(const Parameters &) = delete;
  Parameters &operator=(const Parameters &) = delete;

  template <class Member, class Value>
  Parameter &add(const std::string &key, Member &member, const Pattern<Value> &pattern,
                 const std::string &help) {
    return add_entry(key, pattern.description, pattern.kind, help,
                     [&member, pattern](Reading &reading) { member = pattern.read(reading); });
  }

  /// A key that is declared already, to give it another default or example.
  Parameter &operator[](const std::string &key);

  /// Null if the key is not declared.
  const Parameter *find(const std::string &key) const;
  bool is_set(const std::string &key) const;
  /// The value of a key that takes a number, whoever declared it. 0 if there is none.
  double number(const std::string &key) const;
  /// For a key that other settings leave without effect: refuses it if the user set it.
  void refuse_if_set(const std::string &key, const std::string &reason);
  /// Refuses any formula that uses the variable.
  void refuse_variable(const std::string &name, const std::string &reason) const;

  /// Call before read(). That name in Constants then stays a symbol in every formula, also within the
  /// constants that are defined from it. Given a value, Constants need not have the name.
  void keep_as_symbol(const std::string &name, std::optional<double> unless_defined = {}) {
    kept_names[name] = unless_defined;
  }
  /// After read(): the constants that stay symbols, and those defined from them.
  const ConstantSymbols &symbols() const { return named_symbols; }

  /// Time/End less Time/Start.
  double duration() const { return number("Time/End") - number("Time/Start"); }

  /// Checks the settings and assigns the members. `file` is named when a key is missing.
  void read(const Settings &settings, const std::string &file);
  /// The message of an error, led by the place that set its key.
  std::string located(const InputError &error) const;

  const std::deque<Parameter> &all() const { return entries; }
  const Constants &constants() const { return named_numbers; }

  /// Set before read(). See Parameter::first_try.
  bool takes_first_tries = false;
  /// Files that were made from the keys, by name. A run stores them in its folder.
  std::map<std::string, std::string> made_files;
  /// The folder of the run that is to be resumed, which has those of its own. Else empty.
  std::filesystem::path resumed_folder;

private:
  Parameter &add_entry(const std::string &key, const std::string &accepts, ValueKind kind,
                       const std::string &help, std::function<void(Reading &)> assign);
  std::string likely_meant(const std::string &key) const;
  void refuse_unknown(const Setting &setting) const;
  void read(Parameter &entry, const Settings &settings);
  void define_kept_names();

  std::deque<Parameter> entries;
  Constants named_numbers;
  std::map<std::string, std::optional<double>> kept_names;
  ConstantSymbols named_symbols;
  std::string main_file;
};

} // namespace galerkit
