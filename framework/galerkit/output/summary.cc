#include <galerkit/output/summary.h>

#include <galerkit/build.h>

#include <nlohmann/json.hpp>

#include <cmath>

namespace galerkit {
namespace {

using Json = nlohmann::ordered_json;

// A path in a message need not be UTF-8.
std::string dumped(const Json &json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

} // namespace

std::string json_text(const Summary &summary) {
  Json json{
      {"format", 1}, {"galerkit", GALERKIT_VERSION}, {"plugin", summary.plugin}, {"status", summary.status}};
  if (!summary.message.empty())
    json["message"] = summary.message;
  json["results"] = Json::object();
  for (const auto &[name, value] : summary.results)
    json["results"][name] = name == "steps" || name == "unknowns" ? Json(std::llround(value)) : Json(value);
  json["warnings"] = summary.warnings;
  return dumped(json, 2) + "\n";
}

std::string json_quoted(const std::string &text) { return replaced(dumped(text, -1), "<", "\\u003c"); }

} // namespace galerkit
