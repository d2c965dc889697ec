#include <galerkit/base/errors.h>

namespace galerkit {

Warnings &warnings() {
  static Warnings all;
  return all;
}

void warn(const std::string &topic, const std::string &message) {
  if (warnings().by_topic.emplace(topic, message).second && warnings().show)
    warnings().show(message);
}

} // namespace galerkit
