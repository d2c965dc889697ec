#include <galerkit/output/result_condition.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace galerkit {
namespace {

bool is_of_name(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '.';
}

bool is_comparison(Expression f) {
  return std::ranges::any_of(in_order({f}), [](Expression part) {
    return part->operation == Operation::less || part->operation == Operation::less_equal;
  });
}

} // namespace

Pattern<ResultCondition> ResultCondition::pattern() {
  return {"a condition on results, such as max.u > 200", [](Reading &reading) {
            ResultCondition condition;
            condition.text = reading.text;
            condition.key = reading.key;
            condition.constants = reading.constants;
            return condition;
          }};
}

// The formula language has no point in a name, so that becomes an underscore.
void ResultCondition::compile(const Numbers &known) {
  Names typed;
  std::ranges::transform(known, std::back_inserter(typed), &NamedNumber::name);
  std::string plain = text;
  for (size_t first = 0, last = 0; first < text.size(); first = last + 1) {
    last = std::find_if_not(text.begin() + static_cast<std::ptrdiff_t>(first), text.end(), is_of_name) -
           text.begin();
    const std::string word = text.substr(first, last - first);
    if (word.empty() || std::isalpha(static_cast<unsigned char>(word[0])) == 0 || is_function(word) ||
        (!contains(typed, word) && (constants.contains(word) || word == "pi")))
      continue;
    if (!contains(typed, word))
      throw InputError(key, word + " is no result" + hint_at_nearest(word, typed) +
                                ". There are: " + joined(typed));
    plain.replace(first, word.size(), replaced(word, ".", "_"));
    constants.erase(word);
  }
  for (const auto &name : typed)
    names.push_back(replaced(name, ".", "_"));
  try {
    const Expression condition = parse_formula(plain, names, constants);
    if (!is_comparison(condition))
      throw InputError("expected a comparison with < or >, as in max.u > 200");
    program.emplace(Expressions{condition}, Names());
  } catch (const InputError &error) {
    throw InputError(key, error.what());
  }
}

bool ResultCondition::is_met(Numbers results, const Numbers &more) {
  results.insert(results.end(), more.begin(), more.end());
  if (!program)
    compile(results);
  for (size_t k = 0; k < names.size(); ++k)
    program->set(names[k], results.at(k).value);
  const double value = (*program)({});
  return value != 0 && !std::isnan(value);
}

} // namespace galerkit
