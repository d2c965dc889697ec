// MPI as the rest of Galerkit sees it. Without mpirun everything here is trivial, and MPI starts
// only if Trilinos needs it. All functions but rank() and size() must be called on every rank.
#pragma once

#include <galerkit/base/numerics.h>

#include <functional>
#include <string>

namespace galerkit::parallel {

/// Starts MPI unless it runs already.
void start();
/// Starts MPI if mpirun or a batch system launched this process.
void start_if_launched();
void finish();

size_t rank();
size_t size();
inline bool is_root() { return rank() == 0; }

/// While one lives, each rank works as if it were the only one. That is for a small task on a line, which has
/// no distributed mesh.
class Alone {
public:
  Alone();
  Alone(const Alone &) = delete;
  Alone &operator=(const Alone &) = delete;
  ~Alone();

private:
  int true_rank, true_size;
};

void sum(View values);
double sum(double value);
/// NaN counts as infinity.
double max(double value);
double min(double value);
/// The least and the largest of the values of all ranks.
Point range_of(ConstView values);
inline bool any(bool condition) { return max(condition ? 1 : 0) > 0; }
/// The sum over the ranks below this one.
size_t sum_below(size_t value);

/// The text of rank `from`, on every rank.
std::string broadcast(std::string text, size_t from = 0);
Vector broadcast(Vector values, size_t from);
/// Sends `to_each[k]` to rank k, and gives what each rank has sent to this one.
std::vector<Vector> all_to_all(const std::vector<Vector> &to_each);
/// The text of the first rank whose text is not empty, on every rank.
std::string first_text(const std::string &text);

/// Runs work that needs no communication. If it throws on some ranks, the first one's error is
/// thrown on all, so that none is left waiting.
void together(const std::function<void()> &work);
/// Likewise, for work that the first rank does alone.
void on_root(const std::function<void()> &work);

/// To be called by a rank that must give up; `report` runs on one such rank only. Returns if all
/// ranks gave up. Otherwise the rest may be waiting for this one, and all end with `exit_code`.
void give_up(const std::function<void()> &report, int exit_code);

} // namespace galerkit::parallel
