#include <galerkit/base/parallel.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/memory.h>

#include <deal.II/base/multithread_info.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <thread>
#include <utility>

namespace galerkit::parallel {
namespace {

bool started = false;
int own_rank = 0, ranks = 1;
// Separate from the world, whose ranks may be inside any other collective call.
MPI_Comm distress = MPI_COMM_NULL;
// Separate too, so that no library takes one of our messages for its own.
MPI_Comm in_pairs = MPI_COMM_NULL;

bool launched() {
  constexpr std::array variables{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"};
  return std::ranges::any_of(variables, [](const char *name) { return std::getenv(name) != nullptr; });
}

bool completes_within(MPI_Request &request, double seconds) {
  int done = 0;
  for (const double deadline = MPI_Wtime() + seconds; done == 0 && MPI_Wtime() < deadline;) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return done != 0;
}

} // namespace

void start() {
  if (started)
    return;
  if (!launched()) {
    // Open MPI would otherwise spend half a second on a daemon and a network that go unused.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    constexpr size_t bytes_for_mpi = size_t{32} << 20U; // Its libraries and the stacks of its threads.
    require_memory(bytes_for_mpi);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_dup(MPI_COMM_WORLD, &distress);
  MPI_Comm_dup(MPI_COMM_WORLD, &in_pairs);
  started = true;
  if (ranks > 1)
    dealii::MultithreadInfo::set_thread_limit(1); // The ranks have the cores.
}

void start_if_launched() {
  if (launched())
    start();
}

void finish() {
  if (started)
    MPI_Finalize();
}

size_t rank() { return own_rank; }
size_t size() { return ranks; }

Alone::Alone() : true_rank(std::exchange(own_rank, 0)), true_size(std::exchange(ranks, 1)) {}

Alone::~Alone() {
  own_rank = true_rank;
  ranks = true_size;
}

void sum(View values) {
  if (ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
}

double sum(double value) {
  sum(View(&value, 1));
  return value;
}

double max(double value) {
  if (std::isnan(value))
    value = infinity;
  if (ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

double min(double value) { return -max(-value); }

Point range_of(ConstView values) {
  const auto [least, most] = min_and_max(values);
  return {min(least), max(most)};
}

size_t sum_below(size_t value) {
  std::uint64_t total = value;
  if (ranks > 1)
    MPI_Scan(MPI_IN_PLACE, &total, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  return total - value;
}

std::string broadcast(std::string text, size_t from) {
  if (ranks == 1)
    return text;
  std::uint64_t length = text.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, static_cast<int>(from), MPI_COMM_WORLD);
  text.resize(length);
  constexpr size_t piece = 1U << 30U; // MPI counts in an int.
  for (size_t at = 0; at < length; at += piece)
    MPI_Bcast(&text[at], static_cast<int>(std::min(piece, length - at)), MPI_CHAR, static_cast<int>(from),
              MPI_COMM_WORLD);
  return text;
}

Vector broadcast(Vector values, size_t from) {
  const std::string bytes = broadcast(
      std::string(reinterpret_cast<const char *>(values.data()), values.size() * sizeof(double)), from);
  values.resize(bytes.size() / sizeof(double));
  bytes.copy(reinterpret_cast<char *>(values.data()), bytes.size());
  return values;
}

std::vector<Vector> all_to_all(const std::vector<Vector> &to_each) {
  if (ranks == 1)
    return to_each;
  std::vector<int> sent(size()), expected(size());
  std::ranges::transform(to_each, sent.begin(),
                         [](const Vector &part) { return static_cast<int>(part.size()); });
  MPI_Alltoall(sent.data(), 1, MPI_INT, expected.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::vector<Vector> from_each(size());
  std::vector<MPI_Request> requests(2 * size(), MPI_REQUEST_NULL);
  for (int other = 0; other < ranks; ++other) {
    from_each[other].resize(expected[other]);
    if (expected[other] > 0)
      MPI_Irecv(from_each[other].data(), expected[other], MPI_DOUBLE, other, 0, in_pairs, &requests[other]);
    if (sent[other] > 0)
      MPI_Isend(to_each[other].data(), sent[other], MPI_DOUBLE, other, 0, in_pairs,
                &requests[size() + other]);
  }
  MPI_Waitall(2 * ranks, requests.data(), MPI_STATUSES_IGNORE);
  return from_each;
}

std::string first_text(const std::string &text) {
  const auto first = static_cast<size_t>(min(text.empty() ? ranks : own_rank));
  return first == size() ? "" : broadcast(text, first);
}

void together(const std::function<void()> &work) {
  if (ranks == 1)
    return work();
  std::string kind, key, message;
  try {
    work();
  } catch (const InputError &error) {
    kind = "input", key = error.key, message = error.what();
  } catch (const RangeError &error) {
    kind = "range", message = error.what();
  } catch (const ComputationError &error) {
    kind = "computation", message = error.what();
  } catch (const OutputError &error) {
    kind = "output", message = error.what();
  }
  const auto first = static_cast<size_t>(min(kind.empty() ? ranks : own_rank));
  if (first == size())
    return;
  kind = broadcast(kind, first);
  message = broadcast(message, first);
  if (kind == "input")
    throw InputError(broadcast(key, first), message);
  if (kind == "range")
    throw RangeError(message);
  if (kind == "output")
    throw OutputError(message);
  throw ComputationError(message);
}

void on_root(const std::function<void()> &work) {
  together([&] {
    if (is_root())
      work();
  });
}

void give_up(const std::function<void()> &report, int exit_code) {
  MPI_Request everyone = MPI_REQUEST_NULL;
  if (ranks > 1)
    MPI_Ibarrier(distress, &everyone);
  // The waits differ, so that of several failing ranks the lowest speaks and ends the others.
  constexpr double least_seconds = 3, seconds_per_doubling = 2;
  if (ranks == 1 ||
      completes_within(everyone, least_seconds + seconds_per_doubling * std::log2(1.0 + own_rank))) {
    if (is_root())
      report();
    return;
  }
  report();
  MPI_Abort(MPI_COMM_WORLD, exit_code);
}

} // namespace galerkit::parallel
