#include <galerkit/plugin/parameters.h>

#include <fmt/core.h>

#include <algorithm>

namespace galerkit {
namespace {

Constants read_constants(Reading &reading) {
  const Names variables{"x", "y", "t", "u", "u_x", "u_y", "abs2_u", "abs2_grad"};
  Constants constants;
  for (const auto &definition : split(reading.text, ',')) {
    const auto equals = definition.find('=');
    const std::string name = trimmed(definition.substr(0, equals));
    if (equals == std::string::npos || !is_identifier(name))
      throw InputError(fmt::format("expected NAME = VALUE but found '{}' (a comma separates constants; a "
                                   "decimal number takes a point)",
                                   definition));
    if (is_built_in(name) || contains(variables, name) || constants.contains(name))
      throw InputError(
          fmt::format("{} is defined twice or has a meaning already; choose another name", name));
    const double value = parse_number(trimmed(definition.substr(equals + 1)), constants);
    constants[name] = value;
  }
  return constants;
}

std::string last_part(const std::string &key) { return key.substr(key.rfind('/') + 1); }

} // namespace

Parameter &Parameter::by_default(std::string value) {
  default_text = std::move(value);
  return *this;
}

Parameter &Parameter::required(std::string example_text) {
  is_required = true;
  return for_example(std::move(example_text));
}

Parameter &Parameter::for_example(std::string value) {
  example = std::move(value);
  return *this;
}

Parameters::Parameters() {
  add("Constants", named_numbers, Pattern<Constants>{"a list such as a = 1, b = 2*a", read_constants},
      "Named numbers, known to every formula.");
}

Parameter &Parameters::add_entry(const std::string &key, const std::string &accepts, const std::string &help,
                                 std::function<void(Reading &)> assign) {
  if (find(key) != nullptr)
    throw std::logic_error("the plugin declares " + key + " twice");
  Parameter &entry = entries.emplace_back();
  entry.key = key;
  entry.accepts = accepts;
  entry.help = help;
  entry.assign = std::move(assign);
  return entry;
}

const Parameter *Parameters::find(const std::string &key) const {
  const auto found = std::ranges::find_if(
      entries, [wanted = folded(key)](const Parameter &entry) { return folded(entry.key) == wanted; });
  return found == entries.end() ? nullptr : &*found;
}

Parameter &Parameters::operator[](const std::string &key) {
  const auto found = std::ranges::find(entries, key, &Parameter::key);
  if (found == entries.end())
    throw std::logic_error("the plugin uses " + key + " without declaring it");
  return *found;
}

bool Parameters::is_set(const std::string &key) const {
  const Parameter *entry = find(key);
  return entry != nullptr && !entry->origin.empty();
}

void Parameters::refuse_if_set(const std::string &key, const std::string &reason) {
  if (is_set(key))
    throw InputError(key, fmt::format("this key has no effect {}; remove it", reason));
  if (find(key) != nullptr)
    (*this)[key].text.clear();
}

void Parameters::refuse_variable(const std::string &name, const std::string &reason) const {
  for (const auto &entry : entries)
    if (contains(entry.variables_used, name))
      throw InputError(entry.key, fmt::format("{} has no meaning {}", name, reason));
}

void Parameters::refuse_unknown(const Setting &setting) const {
  if (find(setting.key) != nullptr)
    return;
  Names keys, namesakes;
  for (const auto &entry : entries) {
    keys.push_back(entry.key);
    if (folded(last_part(entry.key)) == folded(last_part(setting.key)))
      namesakes.push_back(entry.key);
  }
  throw InputError(
      fmt::format("{}: this plugin has no key {}; the nearest is {} ('galerkit describe PLUGIN' lists all)",
                  setting.origin, setting.key, nearest(setting.key, namesakes.empty() ? keys : namesakes)));
}

void Parameters::read(const Settings &settings, const std::string &file) {
  main_file = file;
  for (const auto &setting : settings)
    refuse_unknown(setting);
  for (auto &entry : entries) {
    const Setting *setting = find_setting(settings, entry.key);
    if (setting == nullptr && entry.is_required)
      throw InputError(entry.key, fmt::format("this key must be set, to {}; for example {}", entry.accepts,
                                              entry.example));
    const Setting given = setting != nullptr ? *setting : Setting{entry.key, entry.default_text, "", {}};
    entry.origin = given.origin;
    if (given.value.empty())
      continue;
    Reading reading{entry.key, given.value, given.folder, named_numbers, {}};
    try {
      entry.assign(reading);
    } catch (const InputError &error) {
      throw InputError(entry.key, error.what());
    }
    entry.text = reading.text;
    entry.variables_used = reading.variables_used;
  }
}

std::string Parameters::located(const InputError &error) const {
  if (error.key.empty())
    return error.what();
  return fmt::format("{}: {}: {}", is_set(error.key) ? find(error.key)->origin : main_file, error.key,
                     error.what());
}

} // namespace galerkit
