#include <galerkit/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

namespace galerkit {

std::size_t thread_count() { return dealii::MultithreadInfo::n_threads(); }

void for_each_part(std::size_t count, const std::function<void(std::size_t)> &work) {
  const auto some = [&](std::size_t first, std::size_t last) {
    for (std::size_t part = first; part < last; ++part)
      work(part);
  };
  if (count == 1 || thread_count() == 1)
    some(0, count);
  else
    dealii::parallel::apply_to_subranges(std::size_t{0}, count, some, 1);
}

} // namespace galerkit
