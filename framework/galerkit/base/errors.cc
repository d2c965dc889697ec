#include <galerkit/base/errors.h>

#include <mutex>
#include <optional>
#include <utility>

namespace galerkit {

namespace {

std::mutex deferring;
std::optional<InputError> deferred;

} // namespace

void defer(const InputError &error) {
  const std::lock_guard lock(deferring);
  deferred = deferred.value_or(error);
}

void throw_deferred() {
  if (const auto error = std::exchange(deferred, std::nullopt))
    throw InputError(*error);
}

Warnings &warnings() {
  static Warnings all;
  return all;
}

void warn(const std::string &topic, const std::string &message) {
  if (warnings().by_topic.emplace(topic, message).second && warnings().show)
    warnings().show(message);
}

} // namespace galerkit
