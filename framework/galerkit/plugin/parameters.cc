#include <galerkit/plugin/parameters.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

Constants read_constants(Reading &reading, const std::map<std::string, std::optional<double>> &kept,
                         ConstantSymbols &symbols) {
  const Names variables{"x", "y", "t", "u", "u_x", "u_y", "abs2_u", "abs2_grad"};
  Constants constants;
  for (const auto &definition : split(reading.text, ',')) {
    const auto equals = definition.find('=');
    const std::string name = trimmed(definition.substr(0, equals));
    if (equals == std::string::npos || !is_identifier(name))
      throw InputError(fmt::format("expected NAME = VALUE but found '{}' (a comma separates constants; a "
                                   "decimal number takes a point)",
                                   definition));
    if (is_function(name) || contains(variables, name) || constants.contains(name))
      throw InputError(
          fmt::format("{} is defined twice or has a meaning already; choose another name", name));
    const std::string text = trimmed(definition.substr(equals + 1));
    const double value = parse_number(text, constants);
    if (kept.contains(name))
      symbols[name] = constant_symbol(name, value);
    else if (const Expression formula = parse_formula(text, {}, constants, 0, {.symbols = symbols});
             !formula.constant())
      symbols[name] = formula;
    constexpr double rounding_of_pi = 0.01; // So 3.14 and 22/7 pass.
    if (lowercase(name) == "pi" && std::abs(value - std::numbers::pi) > rounding_of_pi)
      warn("pi", fmt::format("Constants gives {} the value {}, which every formula will use", name, value));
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

Parameter &Parameter::elsewhere_called(Names names) {
  other_names = std::move(names);
  return *this;
}

Parameters::Parameters() {
  add("Constants", named_numbers,
      Pattern<Constants>{
          "a list such as a = 1, b = 2*a",
          [this](Reading &reading) { return read_constants(reading, kept_names, named_symbols); }},
      "Named numbers, known to every formula.")
      .elsewhere_called({"Function constants", "Parameters"});
}

Parameter &Parameters::add_entry(const std::string &key, const std::string &accepts, ValueKind kind,
                                 const std::string &help, std::function<void(Reading &)> assign) {
  if (find(key) != nullptr)
    throw std::logic_error("the plugin declares " + key + " twice");
  Parameter &entry = entries.emplace_back();
  entry.key = key;
  entry.accepts = accepts;
  entry.kind = kind;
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

double Parameters::number(const std::string &key) const {
  const Parameter *entry = find(key);
  return entry == nullptr || entry->text.empty() ? 0 : parse_number(entry->text, named_numbers);
}

void Parameters::refuse_if_set(const std::string &key, const std::string &reason) {
  if (is_set(key))
    throw InputError(key, fmt::format("this key has no effect {}; remove it", reason));
  if (find(key) != nullptr)
    (*this)[key].text.clear();
}

void Parameters::refuse_variable(const std::string &name, const std::string &reason) const {
  for (const auto &entry : entries)
    if (std::ranges::any_of(entry.formulas, [&](const Formula &part) { return part.depends_on(name); }))
      throw InputError(entry.key, fmt::format("{} has no meaning {}", name, reason));
}

// The section counts only between keys of one name, since other tools group their keys in other ways.
std::string Parameters::likely_meant(const std::string &key) const {
  const auto spelling = [](const std::string &name) { return replaced(folded(last_part(name)), "_", ""); };
  const std::string section = folded(key.substr(0, key.rfind('/') + 1));
  Names spellings, keys;
  for (const bool in_section : {true, false})
    for (const bool is_own_name : {true, false})
      for (const auto &entry : entries)
        if (!in_section || (!section.empty() && folded(entry.key).starts_with(section)))
          for (const auto &name : is_own_name ? Names{entry.key} : entry.other_names) {
            spellings.push_back(spelling(name));
            keys.push_back(entry.key);
          }
  const auto found = std::ranges::find(spellings, nearest(spelling(key), spellings));
  return found == spellings.end() ? "" : keys[found - spellings.begin()];
}

void Parameters::refuse_unknown(const Setting &setting) const {
  if (find(setting.key) != nullptr)
    return;
  const std::string meant = likely_meant(setting.key);
  throw InputError(fmt::format(
      "{}: this plugin has no key {}{} ('galerkit describe PLUGIN' lists all)", setting.origin, setting.key,
      !meant.empty()                                                   ? "; the nearest is " + meant
      : setting.origin.starts_with("--") && is_identifier(setting.key) ? ", and Constants has no such name"
                                                                       : ""));
}

void Parameters::read(Parameter &entry, const Settings &settings) {
  const Setting *setting = find_setting(settings, entry.key);
  const std::string tried =
      setting == nullptr && takes_first_tries && entry.first_try ? entry.first_try() : "";
  if (setting == nullptr && entry.is_required && tried.empty())
    throw InputError(
        entry.key, fmt::format("this key must be set, to {}; for example {}", entry.accepts, entry.example));
  const Setting given =
      setting != nullptr ? *setting : Setting{entry.key, tried.empty() ? entry.default_text : tried, "", {}};
  entry.origin = given.origin;
  if (given.value.empty())
    return;
  // These keys say how to ask, and take the value that Constants gives.
  const bool is_of_question = entry.key.starts_with("Time/") || entry.key.starts_with("Branch/");
  Reading reading{entry.key,
                  given.value,
                  given.folder,
                  named_numbers,
                  {},
                  {},
                  is_of_question ? ConstantSymbols() : named_symbols,
                  number("Time/Start")};
  try {
    entry.assign(reading);
  } catch (const InputError &error) {
    throw InputError(entry.key, error.what());
  }
  entry.text = reading.text;
  entry.formulas = reading.formulas;
  if (entry.key.starts_with("Mesh/") && std::ranges::any_of(entry.formulas, has_constant_symbol))
    throw InputError(entry.key, "the mesh is made once, and cannot follow a constant that varies");
  entry.references = reading.references;
  // So that the value means the same in a file elsewhere.
  for (const auto &source : entry.references.data)
    entry.text = replaced(entry.text, source.as_written, '"' + source.path.string() + '"');
}

void Parameters::define_kept_names() {
  for (const auto &[name, value] : kept_names) {
    if (named_symbols.contains(name))
      continue;
    if (!value)
      throw InputError("Constants", name + " is to vary, so it must be defined here");
    named_symbols[name] = constant_symbol(name, named_numbers[name] = *value);
  }
}

void Parameters::read(const Settings &settings, const std::string &file) {
  main_file = file;
  for (const auto &setting : settings)
    refuse_unknown(setting);
  for (auto &entry : entries) {
    read(entry, settings);
    if (entry.key == "Constants")
      define_kept_names();
  }
}

std::string Parameters::located(const InputError &error) const {
  if (error.key.empty())
    return error.what();
  return fmt::format("{}: {}: {}", is_set(error.key) ? find(error.key)->origin : main_file, error.key,
                     error.what());
}

} // namespace galerkit
