#include <galerkit/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

// Parts within a part run in turn. A thread that waited for them could take up a second outer part, and spoil
// the buffers of its first.
struct InPart {
  InPart() { ++depth; }
  InPart(const InPart &) = delete;
  InPart &operator=(const InPart &) = delete;
  ~InPart() { --depth; }
  static inline thread_local int depth = 0;
};

} // namespace

std::size_t thread_count() { return dealii::MultithreadInfo::n_threads(); }

void for_each_part(std::size_t count, const std::function<void(std::size_t)> &work) {
  const auto some = [&](std::size_t first, std::size_t last) {
    const InPart mark;
    for (std::size_t part = first; part < last; ++part)
      work(part);
  };
  if (count == 1)
    work(0);
  else if (InPart::depth > 0 || thread_count() == 1)
    some(0, count);
  else
    dealii::parallel::apply_to_subranges(std::size_t{0}, count, some, 1);
}

void for_each_range(std::size_t count, std::size_t length,
                    const std::function<void(std::size_t, std::size_t)> &work) {
  for_each_part((count + length - 1) / length,
                [&](std::size_t part) { work(part * length, std::min(count, (part + 1) * length)); });
}

} // namespace galerkit
