// JSON from nlohmann's library, with the members in the order given.
#pragma once

#include <nlohmann/json.hpp>

namespace galerkit {

using Json = nlohmann::ordered_json;

/// On one line unless indented. A path in a message need not be UTF-8, so such bytes are replaced.
inline std::string json_text(const Json &json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

} // namespace galerkit
