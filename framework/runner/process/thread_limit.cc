#include "process/thread_limit.h"

#include <galerkit/base/errors.h>
#include <galerkit/base/text.h>

#include <fmt/format.h>

#include <charconv>

namespace galerkit::runner {
namespace {

constexpr std::string_view thread_limit_entry = "DEAL_II_NUM_THREADS=";
constinit const char *hidden_thread_limit = "";

// deal.II takes spaces round the number, a sign, and any value but 0.
bool is_thread_limit(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  if (text.starts_with('+') || text.starts_with('-'))
    text.remove_prefix(1);
  unsigned limit = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), limit);
  return error == std::errc() && end == text.data() + text.size() && limit > 0;
}

// The C library has not started yet, so there is no unsetenv.
void hide_bad_thread_limit(int /*count*/, char ** /*arguments*/, char **environment) {
  static constinit char stand_in[] = "DEAL_II_NUM_THREADS_HIDDEN=";
  for (char **entry = environment; *entry != nullptr; ++entry)
    if (const std::string_view text = *entry;
        text.starts_with(thread_limit_entry) && !is_thread_limit(text.substr(thread_limit_entry.size()))) {
      hidden_thread_limit = *entry + thread_limit_entry.size();
      *entry = stand_in;
    }
}

// The loader calls what is in this section before it starts any library.
[[gnu::used, gnu::section(".preinit_array")]] constinit auto before_libraries = &hide_bad_thread_limit;

} // namespace

void check_thread_limit() {
  if (!trimmed(hidden_thread_limit).empty())
    throw InputError(fmt::format("the environment variable DEAL_II_NUM_THREADS is '{}'; set it to a whole "
                                 "number from 1 on, or unset it to use all cores",
                                 hidden_thread_limit));
}

} // namespace galerkit::runner
