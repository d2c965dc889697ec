#include <galerkit/output/summary.h>

#include <galerkit/base/errors.h>
#include <galerkit/build.h>
#include <galerkit/output/json.h>

#include <cmath>

namespace galerkit {

Names current_warnings() {
  Names all;
  for (const auto &warning : warnings().by_topic)
    all.push_back(warning.second);
  return all;
}

std::string json_text(const Summary &summary) {
  Json json{
      {"format", 1}, {"galerkit", GALERKIT_VERSION}, {"plugin", summary.plugin}, {"status", summary.status}};
  if (!summary.message.empty())
    json["message"] = summary.message;
  json["results"] = Json::object();
  for (const auto &[name, value] : summary.results)
    json["results"][name] = name == "steps" || name == "unknowns" ? Json(std::llround(value)) : Json(value);
  json["linear_solvers"] = summary.solvers.linear;
  if (!summary.solvers.fast_path.empty())
    json["fast_path"] = summary.solvers.fast_path;
  json["warnings"] = summary.warnings;
  return json_text(json, 2) + "\n";
}

} // namespace galerkit
