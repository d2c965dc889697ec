// How anything in Galerkit says that it cannot go on, or that a result needs care.
#pragma once

#include <functional>
#include <map>
#include <stdexcept>
#include <string>

namespace galerkit {

/// Bad input: exit code 2. Given a key, the runner adds the file and line that set it.
class InputError : public std::runtime_error {
public:
  explicit InputError(const std::string &message) : std::runtime_error(message) {}
  InputError(std::string faulty_key, const std::string &message)
      : std::runtime_error(message), key(std::move(faulty_key)) {}
  std::string key;
};

/// The computation failed: exit code 1. With step control, the step is tried again smaller.
class ComputationError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A failure whose cause is known, so that the runner adds no guesses of its own.
class ExplainedError : public ComputationError {
public:
  using ComputationError::ComputationError;
};

/// The solution left the range of one of the user's formulas.
class RangeError : public ExplainedError {
public:
  using ExplainedError::ExplainedError;
};

class SingularError : public ExplainedError {
public:
  explicit SingularError(
      const std::string &cause = "the equations and their conditions do not fix the solution")
      : ExplainedError(opening + cause) {}
  /// The same with another way out.
  SingularError or_else(const std::string &way_out) const {
    return SingularError(std::string(what()).substr(opening.size()) + "; or else " + way_out);
  }

private:
  static inline const std::string opening = "the linear system is singular: ";
};

/// A file could not be written: exit code 1.
class OutputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Keeps an error from code that must not throw, such as a worker of deal.II's, which would abort the
/// process. The runner throws the first one when the plugin returns.
void defer(const InputError &error);
void throw_deferred();

/// Tells the user something, once per topic and run. Under MPI, call it on every rank.
void warn(const std::string &topic, const std::string &message);

/// The runner's side of warn().
struct Warnings {
  std::map<std::string, std::string> by_topic;
  std::function<void(const std::string &)> show;
};
Warnings &warnings();

} // namespace galerkit
