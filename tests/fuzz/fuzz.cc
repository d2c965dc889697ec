// libFuzzer's entry for the readers. GALERKIT_READER names one. Any outcome but a result or an InputError
// is a finding.
#include <galerkit/derivation/by_parts.h>
#include <galerkit/derivation/unfolding.h>
#include <galerkit/equation/typed_equation.h>

#include <galerkit/data/stored_field.h>
#include <galerkit/data/table.h>
#include <galerkit/data/vtu_reader.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/formula/printer.h>
#include <galerkit/gmsh/gmsh.h>
#include <galerkit/input/text_file.h>
#include <galerkit/output/checkpoint.h>
#include <galerkit/plugin/equation_data.h>

#include <algorithm>
#include <cstdlib>

namespace {

using namespace galerkit;

void read_formula(const std::string &bytes) {
  const Expression f = parse_formula(bytes, {"x", "y", "t", "u", "u_x"}, {{"c", 2}});
  const Expressions derived{f, derivative(f, "x", 2),
                            divided_difference(f, "u", variable("u"), variable("y"))};
  for (const auto &each : derived)
    Program({each}, {"x", "u"})({0.3, -1});
  polynomial_degree(f, {{"u", 1}});
}

// data(...) could open any file on the machine.
bool names_a_file(const std::string &bytes) {
  return lowercase(decoded(bytes)).find("data") != std::string::npos;
}

void read_parameters(const std::string &bytes) {
  if (names_a_file(bytes))
    return;
  // Includes could reach any file on the machine, so they get a folder that does not exist
  // and no way out of it.
  if (bytes.find('/') != std::string::npos &&
      lowercase(replaced(bytes, std::string(1, '\0'), "")).find("clude") != std::string::npos)
    return;
  Settings settings = parse_parameters(bytes, "no such folder/case.prm");
  Parameters parameters;
  EquationData data;
  data.declare_initial(parameters, "0");
  parameters["Equation/Initial"].is_required = false;
  data.declare_exact(parameters);
  data.declare_source(parameters);
  data.declare_dirichlet(parameters);
  std::vector<Vector> rows;
  size_t degree = 0;
  std::string method;
  parameters.add("Mesh/Domain", rows, number_rows("rows"), "");
  parameters.add("Mesh/Degree", degree, integer(1, 99), "");
  parameters.add("Equation/Method", method, choice({"stabilized", "standard"}), "");
  if (bytes.size() % 4 != 0)
    std::erase_if(settings, [&](const Setting &setting) {
      return std::ranges::find(parameters.all(), setting.key, &Parameter::key) == parameters.all().end();
    });
  parameters.read(settings, "case.prm");
  data.complete(1 + bytes.size() % 2, bytes.size() % 2 == 1);
}

// Lines of the input: fields, definitions, equations, conditions and integrals.
// The first byte chooses the mesh.
void read_equations(const std::string &bytes) {
  if (names_a_file(bytes))
    return;
  const Names keys{"Equation/Fields", "Equation/Definitions", "Equation/Equations", conditions_key,
                   integrals_key};
  const Names lines = split(bytes.substr(std::min<size_t>(bytes.size(), 1)), '\n');
  Settings settings;
  for (size_t k = 0; k < std::min(keys.size(), lines.size()); ++k)
    settings.push_back({keys[k], lines[k], "fuzz", {}});
  Parameters parameters;
  TypedEquation input;
  input.declare(parameters);
  parameters.read(settings, "case.prm");
  const size_t dimension = 1 + bytes[0] % 2U;
  const Evaluator evaluate(dimension, bytes[0] % 3 == 0 ? Names{input.fields[0]} : Names());
  Expressions equations;
  for (const auto &equation : input.equations)
    equations.push_back(evaluate.keeping_divergences(equation).real);
  const Unfolding unfolding(equations, dimension, {(bytes[0] & 2) != 0, (bytes[0] & 4) != 0});
  for (const auto &equation : unfolding.equations)
    printed(by_parts(equation, variable(test_name("u"))));
  for (const auto &condition : input.conditions)
    unfolding.rewritten(equations_of(condition, evaluate, {})[0]);
}

void look_at(const Lookup &lookup) {
  for (const double x : {0.0, 0.3, 1.0})
    lookup.at({x, x, x}, {x > 0 ? 1U : 0U, 0, 0});
  lookup.range({{{0, 1}, {0, 1}, {0, 1}}});
}

void read_table(const std::string &bytes) { look_at(*table_of(parse_csv(bytes, "a.csv", "T"), "a.csv")); }

void read_frame(const std::string &bytes) {
  StoredFrame frame;
  parse_vtu(bytes, "a.vtu", "u", frame);
  if (!frame.cells.empty())
    look_at(*field_of(frame, "y"));
}

void read_checkpoint_part(const std::string &bytes) {
  if (const auto checkpoint = decode_part(bytes); checkpoint && !decode_part(encode_part(*checkpoint)))
    std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  static const std::map<std::string, void (*)(const std::string &)> readers{
      {"formula", read_formula},
      {"parameters", read_parameters},
      {"equations", read_equations},
      {"gmsh", [](const std::string &bytes) { parse_gmsh(bytes, "case.msh"); }},
      {"table", read_table},
      {"frame", read_frame},
      {"checkpoint", read_checkpoint_part}};
  static const char *const name = std::getenv("GALERKIT_READER");
  try {
    readers.at(name != nullptr ? name : "")(std::string(data, data + size));
  } catch (const InputError &) {
    // A refusal is a right answer.
  }
  warnings().by_topic.clear();
  return 0;
}
