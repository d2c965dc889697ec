#include <galerkit/output/distinct_names.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

namespace galerkit {

std::string DistinctNames::operator()(const std::string &name) {
  std::string chosen = name;
  for (size_t count = 2; !taken.insert(chosen).second; ++count)
    chosen = fmt::format("{}.{}", name, count);
  if (chosen != name)
    warn("name " + chosen,
         fmt::format("two results or columns would be named {0}, so one is {1}; give the integral, constant "
                     "or plugin's result {0} another name",
                     name, chosen));
  return chosen;
}

Numbers with_distinct_names(Numbers numbers) {
  DistinctNames distinct;
  for (auto &number : numbers)
    number.name = distinct(number.name);
  return numbers;
}

} // namespace galerkit
